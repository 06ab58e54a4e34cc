"""An OSC bundle that is built once and patched in place."""

import struct
from array import array
from math import frexp

from tstick_firmware.native import const, micropython, ptr16, ptr32

ALWAYS = const(1)  # the group that is in every packet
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

    A message is (address, group, arguments). Its arguments are any constant strings, and then for
    each number either INTEGER or the scale that makes it an OSC float, good to four digits. A group
    is one bit, shared by messages that are sent together.
    """

    def __init__(self, prefix: str, messages: tuple) -> None:
        self._fields = array("H")
        self._first_value: dict = {}
        self._spans = array("H")  # group, first word and end of each occasional message
        # One buffer holds the messages that always go, room for the rest, and then the rest.
        words = bytearray(_HEADER)
        occasional = [message for message in messages if message[1] != ALWAYS]
        for message in messages:
            if message[1] == ALWAYS:
                self._append(words, prefix, *message)
        self._fixed = len(words) // 4
        for address, _, arguments in occasional:
            words.extend(_message(prefix + address, arguments))
        for message in occasional:
            first = len(words) // 4
            self._append(words, prefix, *message)
            self._spans.extend(array("H", (message[1], first, len(words) // 4)))
        self._spans.append(0)

        self._words = array("I", words)
        self._count = len(self._fields) // _FIELD_WORDS
        self._values = array("i", [0] * self._count)
        self._encoded = array("i", self._values)
        self._views: dict = {}

    def values(self, address: str, count: int) -> memoryview:
        """A window on `count` integers, from this message's first and on into later messages."""
        first = self._first_value[address]
        return memoryview(self._values)[first : first + count]

    def forget_addresses(self) -> None:
        """Give back the memory that only `values` needs."""
        self._first_value.clear()

    def packet(self, groups: int) -> memoryview:
        """The bundle with the messages of `groups`, and of each group in which a value changed."""
        words = self._words
        groups |= _patch(self._values, self._encoded, self._count, self._fields, words)
        size = _gather(words, self._fixed, self._spans, groups)
        if size not in self._views:  # slicing allocates, and only a few dozen sizes occur
            self._views[size] = memoryview(words)[:size]
        return self._views[size]

    def _append(
        self, words: bytearray, prefix: str, address: str, group: int, arguments: tuple
    ) -> None:
        words.extend(_message(prefix + address, arguments))
        scales = [argument for argument in arguments if not isinstance(argument, str)]
        self._first_value[address] = len(self._fields) // _FIELD_WORDS
        for word, scale in enumerate(scales, len(words) // 4 - len(scales)):
            self._fields.extend(array("H", (word, group) + _split(scale)))


def _message(address: str, arguments: tuple) -> bytes:
    """One element of a bundle, with every number 0."""
    types, content = ",", b""
    for argument in arguments:
        if isinstance(argument, str):
            types += "s"
            content += pad(argument)
        else:
            types += "i" if argument == INTEGER else "f"
            content += bytes(4)
    message = pad(address) + pad(types) + content
    return struct.pack(">I", len(message)) + message


def _split(scale: float) -> tuple:
    """A scale as a 16-bit mantissa, and the IEEE 754 exponent of a product with bit 30 leading."""
    fraction, exponent = frexp(abs(scale))
    mantissa = min(round(fraction * 0x10000), 0xFFFF)
    return mantissa, (127 + 30 - 16 + exponent) | (_NEGATIVE if scale < 0 else 0)


@micropython.viper
def _patch(values: ptr32, encoded: ptr32, count: int, fields: ptr16, words: ptr32) -> int:
    """Write each changed value into its message, and return the groups that changed."""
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
            while word < 0x800:
                word <<= 4
                exponent -= 4
            while word < 0x4000:
                word <<= 1
                exponent -= 1
            word *= mantissa  # 15 bits by 16 stays positive in 32
            if word >> 30 == 0:
                word <<= 1
                exponent -= 1
            word = exponent << 23 | (word >> 7) & 0x7FFFFF
        big_endian = (word >> 24) & 0xFF | sign | (word >> 8) & 0xFF00
        words[fields[field]] = big_endian | (word & 0xFF00) << 8 | (word & 0xFF) << 24
    return changed


@micropython.viper
def _gather(words: ptr32, size: int, spans: ptr16, groups: int) -> int:
    """Copy the messages of `groups` to just after the first `size` words. Returns the new size."""
    span = 0
    while spans[span]:
        if spans[span] & groups:
            source = spans[span + 1]
            end = spans[span + 2]
            while source < end:
                words[size] = words[source]
                size += 1
                source += 1
        span += 3
    return size
