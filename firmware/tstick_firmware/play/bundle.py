"""An OSC bundle that is built once and patched in place."""

import struct
from array import array
from math import frexp

from tstick_firmware.native import const, micropython, ptr16, ptr32

INTEGER = 0.0  # in place of a scale: send the value as it is, as an OSC integer

_HEADER = b"#bundle\0\0\0\0\0\0\0\0\1"  # the time tag means "at once"
_FIELD_WORDS = const(4)  # which word, group, the scale's mantissa, its sign and exponent
_NEGATIVE = const(0x100)


def pad(text: str) -> bytes:
    """An OSC string: ended by one to four zero bytes."""
    raw = text.encode()
    return raw + bytes(4 - len(raw) % 4)


class Bundle:
    """Holds one integer, within ±2^30, for each number in its messages.

    A message is (address, group, arguments). An argument is a constant string, INTEGER, or the
    scale that turns its integer into an OSC float, good to four digits. A group is one bit, shared
    by messages that are sent together.
    """

    def __init__(self, prefix: str, messages: tuple) -> None:
        template = bytearray(_HEADER)
        self._fields = array("H")
        self._spans = array("H", (0, len(template) // 4, 0xFFFF))  # first word, end, group
        self._first_value = {}
        for address, group, arguments in messages:
            start = len(template)
            self._first_value[address] = len(self._fields) // _FIELD_WORDS
            types = "".join(_type_tag(argument) for argument in arguments)
            template += bytes(4) + pad(prefix + address) + pad("," + types)
            for argument in arguments:
                if isinstance(argument, str):
                    template += pad(argument)
                else:
                    field = (len(template) // 4, group) + _split(argument)
                    self._fields.extend(array("H", field))
                    template += bytes(4)
            struct.pack_into(">I", template, start, len(template) - start - 4)
            self._spans.extend(array("H", (start // 4, len(template) // 4, group)))

        self._count = len(self._fields) // _FIELD_WORDS
        self._values = array("i", [0] * self._count)
        self._encoded = array("i", self._values)
        # Everything in OSC is whole words, and words copy four times as fast as bytes.
        self._template = array("I", template)
        self._packet = array("I", template)
        self._views: dict = {}

    def values(self, address: str, count: int) -> memoryview:
        """A window on `count` integers, from this message's first and on into later messages."""
        first = self._first_value[address]
        return memoryview(self._values)[first : first + count]

    def packet(self, groups: int) -> memoryview:
        """The bundle with the messages of `groups`, and of each group in which a value changed."""
        groups |= _patch(self._template, self._fields, self._values, self._encoded, self._count)
        size = _gather(self._packet, self._template, self._spans, len(self._spans), groups)
        view = self._views.get(size)
        if view is None:  # slicing allocates, and only a few dozen sizes occur
            view = self._views[size] = memoryview(self._packet)[:size]
        return view


def _type_tag(argument: "str | float") -> str:
    if isinstance(argument, str):
        return "s"
    return "i" if argument == INTEGER else "f"


def _split(scale: float) -> tuple:
    """A scale as a 16-bit mantissa, and the IEEE 754 exponent of a product with bit 30 leading."""
    fraction, exponent = frexp(abs(scale))
    mantissa = min(round(fraction * 0x10000), 0xFFFF)
    return mantissa, (127 + 30 - 16 + exponent) | (_NEGATIVE if scale < 0 else 0)


@micropython.viper
def _patch(template: ptr32, fields: ptr16, values: ptr32, encoded: ptr32, count: int) -> int:
    """Write each changed value into the template, and return the groups that changed."""
    changed = 0
    for index in range(count):
        word = values[index]
        if word == encoded[index]:
            continue
        encoded[index] = word
        field = index * _FIELD_WORDS
        changed |= fields[field + 1]
        mantissa = fields[field + 2]
        sign = 0
        if mantissa != 0 and word != 0:
            exponent = fields[field + 3]
            # A 64-bit viper does not extend the sign of a 32-bit load, so test the bit.
            if word >> 31:
                word = (0 - word) & 0x3FFFFFFF
                exponent ^= _NEGATIVE
            if exponent & _NEGATIVE:
                sign = 0x80
            exponent &= 0xFF
            while word >= 0x8000:
                word >>= 1
                exponent += 1
            while word < 0x4000:
                word <<= 1
                exponent -= 1
            word *= mantissa  # 15 bits by 16 stays positive in 32
            if word >> 30 == 0:
                word <<= 1
                exponent -= 1
            word = exponent << 23 | (word >> 7) & 0x7FFFFF
        big_endian = (word >> 24) & 0xFF | sign | (word >> 8) & 0xFF00
        template[fields[field]] = big_endian | (word & 0xFF00) << 8 | (word & 0xFF) << 24
    return changed


@micropython.viper
def _gather(packet: ptr32, template: ptr32, spans: ptr16, length: int, groups: int) -> int:
    """Copy the messages of `groups` into the packet, and return how many words they take."""
    size = 0
    for span in range(0, length, 3):
        if spans[span + 2] & groups:
            for word in range(spans[span], spans[span + 1]):
                packet[size] = template[word]
                size += 1
    return size
