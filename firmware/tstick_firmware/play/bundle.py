"""An OSC bundle that is built once and patched in place."""

import struct
from array import array
from math import frexp

from tstick_firmware.native import const, micropython, ptr16, ptr32, resumable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

ALWAYS = const(1)  # the group that is in every packet
INTEGER = 0.0  # in place of a scale: send the value as it is, as an OSC integer

_HEADER = b"#bundle\0\0\0\0\0\0\0\0\1"  # the time tag means "at once"
_FIELD_WORDS = const(4)  # which word, group, the scale's mantissa, its sign and exponent
_NEGATIVE = const(0x100)
# An occasional message's span: its group, three places in the buffer, and where it last went.
_FIRST = const(1)
_NUMBERS = const(2)
_END = const(3)
_COPIED_TO = const(4)
_SPAN_WORDS = const(5)


def pad(text: str) -> bytes:
    """An OSC string: ended by one to four zero bytes."""
    raw = text.encode()
    return raw + bytes(4 - len(raw) % 4)


class Bundle:
    """Holds one integer, within ±2^30, for each number in its messages.

    A message is (address, group, arguments). Its arguments are any constant strings, and then for
    each number either INTEGER or the scale that makes it an OSC float, good to four digits. A group
    is one bit, shared by messages that are sent together.

    `packet(groups)` is the bundle with the messages of `groups`, and of each group in which a value
    changed. It is good until the next call.
    """

    def __init__(self, prefix: str, messages: tuple) -> None:
        self._fields = array("H", [0] * _FIELD_WORDS)
        self._first_value: dict = {}
        spans = array("H")
        # One buffer holds the messages that always go, room for the rest, and then the rest.
        words = bytearray(_HEADER)
        occasional = [message for message in messages if message[1] != ALWAYS]
        for message in messages:
            if message[1] == ALWAYS:
                self._append(words, prefix, *message)
        fixed = len(words) // 4
        for address, _, arguments in occasional:
            words.extend(_message(prefix + address, arguments))
        for message in occasional:
            first = len(words) // 4
            numbers = self._append(words, prefix, *message)
            spans.extend(array("H", (message[1], first, numbers, len(words) // 4, 0)))
        spans.append(0)

        self._values = array("i", [0] * (len(self._fields) // _FIELD_WORDS))
        self.packet = resumable(self._packets(array("I", words), fixed, spans))

    def values(self, address: str, count: int) -> memoryview:
        """A window on `count` integers, from this message's first and on into later messages."""
        first = self._first_value[address]
        return memoryview(self._values)[first : first + count]

    def forget_addresses(self) -> None:
        """Give back the memory that only `values` needs."""
        self._first_value.clear()

    def _packets(self, words: array, fixed: int, spans: array) -> "Generator":
        patch, gather, values, fields = _patch, _gather, self._values, self._fields
        encoded = array("i", values)
        encoded[0] = 1  # value 0 is in no message: it always differs, and so ends the search
        count = len(values)
        views: dict = {}
        view, size = None, 0
        while True:
            groups = yield view
            last_size = size
            size = gather(
                words, fixed, spans, groups | patch(values, encoded, count, fields, words)
            )
            if size != last_size:
                view = views[size] if size in views else self._view(views, words, size)

    def _view(self, views: dict, words: array, size: int) -> memoryview:
        """Slicing allocates, and only a few dozen sizes occur."""
        views[size] = memoryview(words)[:size]
        return views[size]

    def _append(
        self, words: bytearray, prefix: str, address: str, group: int, arguments: tuple
    ) -> int:
        """Add a message, and return the word of its first number."""
        words.extend(_message(prefix + address, arguments))
        scales = [argument for argument in arguments if not isinstance(argument, str)]
        self._first_value[address] = len(self._fields) // _FIELD_WORDS
        numbers = len(words) // 4 - len(scales)
        for word, scale in enumerate(scales, numbers):
            self._fields.extend(array("H", (word, group) + _split(scale)))
        return numbers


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
    """A scale as a 16-bit mantissa, and the IEEE 754 exponent that `_patch` counts down from."""
    fraction, exponent = frexp(abs(scale))
    mantissa = min(round(fraction * 0x10000), 0xFFFF)
    return mantissa, (127 + 30 + exponent) | (_NEGATIVE if scale < 0 else 0)


@micropython.viper
def _patch(values: ptr32, encoded: ptr32, index: int, fields: ptr16, words: ptr32) -> int:
    """Write each changed value below `index` into its message. Returns the groups that changed."""
    changed = 0
    while True:
        index -= 1
        while values[index] == encoded[index]:
            index -= 1
        if not index:
            return changed
        word = values[index]
        encoded[index] = word
        field = index * _FIELD_WORDS
        changed |= fields[field + 1]
        mantissa = fields[field + 2]
        if mantissa and word:
            exponent = fields[field + 3]
            # A 64-bit viper does not extend the sign of a 32-bit load, so test the bit.
            if word >> 31:
                word = (0 - word) & 0x3FFFFFFF
                exponent ^= _NEGATIVE
            if word <= 0x7FFF:
                word <<= 16
                exponent -= 16
            if word <= 0x7FFFFF:
                word <<= 8
                exponent -= 8
            if word <= 0x7FFFFFF:
                word <<= 4
                exponent -= 4
            while word <= 0x3FFFFFFF:
                word <<= 1
                exponent -= 1
            word = (word >> 16) * mantissa  # 15 bits by 16 stays positive in 32
            if word <= 0x3FFFFFFF:
                word <<= 1
                exponent -= 1
            word = exponent << 23 | (word >> 7) & 0x7FFFFF
        words[fields[field]] = (
            (word >> 24) & 0xFF | (word >> 8) & 0xFF00 | (word & 0xFF00) << 8 | (word & 0xFF) << 24
        )


@micropython.viper
def _gather(words: ptr32, size: int, spans: ptr16, groups: int) -> int:
    """Copy the messages of `groups` to just after the first `size` words. Returns the new size."""
    span = 0
    group = spans[0]
    while group:
        if group & groups:
            source = spans[span + _FIRST]
            if spans[span + _COPIED_TO] == size:  # its address is still there
                size += spans[span + _NUMBERS] - source
                source = spans[span + _NUMBERS]
            else:
                spans[span + _COPIED_TO] = size
            end = spans[span + _END]
            while source < end:
                words[size] = words[source]
                size += 1
                source += 1
        else:
            spans[span + _COPIED_TO] = 0
        span += _SPAN_WORDS
        group = spans[span]
    return size
