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
WORD = None  # likewise, but its owner writes it into the packet: see `words`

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
    each number INTEGER, WORD or the scale that makes it an OSC float, good to four digits. A
    group is one bit, shared by messages that are sent together.

    `packet(groups)` is the bundle with the messages of `groups`, and of each group in which a value
    changed. It is good until the next call.
    """

    def __init__(self, prefix: str, messages: tuple) -> None:
        self._fields = array("H", [0] * _FIELD_WORDS)
        self._places: dict = {}  # each message's first value, and the word that it goes to
        spans = array("H")  # group, first word and end of each run of occasional messages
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
            self._append(words, prefix, *message)
            if not spans or spans[-3] != message[1]:
                spans.extend(array("H", (message[1], first, 0)))
            spans[-1] = len(words) // 4
        spans.append(0)

        self._values = array("i", [0] * (len(self._fields) // _FIELD_WORDS))
        self._words = array("I", words)
        self.packet = resumable(self._packets(self._words, fixed, spans))

    def values(self, address: str, count: int) -> memoryview:
        """A window on `count` integers, from this message's first and on into later messages."""
        first = self._places[address][0]
        return memoryview(self._values)[first : first + count]

    def words(self, address: str, count: int) -> memoryview:
        """A window on the big-endian WORDs of a message that always goes. Nothing watches them."""
        first = self._places[address][1]
        return memoryview(self._words)[first : first + count]

    def forget_addresses(self) -> None:
        """Give back the memory that only `values` and `words` need."""
        self._places.clear()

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
            groups |= patch(values, encoded, count, fields, words)
            size = gather(words, fixed, groups, spans)
            if size != last_size:
                view = views[size] if size in views else self._view(views, words, size)

    def _view(self, views: dict, words: array, size: int) -> memoryview:
        """Slicing allocates, and only a few dozen sizes occur."""
        views[size] = memoryview(words)[:size]
        return views[size]

    def _append(
        self, words: bytearray, prefix: str, address: str, group: int, arguments: tuple
    ) -> None:
        words.extend(_message(prefix + address, arguments))
        scales = [argument for argument in arguments if not isinstance(argument, str)]
        first = len(words) // 4 - len(scales)
        self._places[address] = len(self._fields) // _FIELD_WORDS, first
        for word, scale in enumerate(scales, first):
            if scale is not WORD:
                self._fields.extend(array("H", (word, group) + _split(scale)))


def _message(address: str, arguments: tuple) -> bytes:
    """One element of a bundle, with every number 0."""
    types, content = ",", b""
    for argument in arguments:
        if isinstance(argument, str):
            types += "s"
            content += pad(argument)
        else:
            types += "f" if argument else "i"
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
        while not values[index] ^ encoded[index]:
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
            if not word >> 15:
                word <<= 16
                exponent -= 16
            if not word >> 23:
                word <<= 8
                exponent -= 8
            if not word >> 27:
                word <<= 4
                exponent -= 4
            while not word >> 30:
                word <<= 1
                exponent -= 1
            word = (word >> 16) * mantissa  # 15 bits by 16 stays positive in 32
            if not word >> 30:
                word <<= 1
                exponent -= 1
            word = exponent << 23 | (word >> 7) & 0x7FFFFF
        words[fields[field]] = (
            (word >> 24) & 0xFF | (word >> 8) & 0xFF00 | (word & 0xFF00) << 8 | (word & 0xFF) << 24
        )


@micropython.viper
def _gather(words: ptr32, size: int, groups: int, spans: ptr16) -> int:
    """Copy the messages of `groups` to just after the first `size` words. Returns the new size."""
    span = 0
    while spans[span]:
        if spans[span] & groups:
            shift = spans[span + 1] - size
            end = spans[span + 2] - shift
            while end - size:
                words[size] = words[size + shift]
                size += 1
        span += 3
    return size
