"""Builds an OSC bundle once. Nothing that plays refers to this module, so it can be unloaded."""

import struct
from array import array
from math import frexp

from tstick_firmware.play.packets import FIELD_WORDS, NEGATIVE, packets, pad
from tstick_firmware.shared.native import const, resumable

ALWAYS = const(1)  # the group that is in every packet
INTEGER = 0.0  # in place of a scale: send the value as it is, as an OSC integer
WORD = None  # likewise, but its owner writes it into the packet: see `words`

_HEADER = b"#bundle\0\0\0\0\0\0\0\0\1"  # the time tag means "at once"


class Bundle:
    """Holds one integer, within ±2^30, for each number in its messages.

    A message is (address, group, arguments). Its arguments are any constant strings, and then for
    each number INTEGER, WORD or the scale that makes it an OSC float, good to four digits. A
    group is one bit, shared by messages that are sent together.

    `packet(groups)` is the bundle with the messages of `groups`, and of each group in which a value
    changed. It is good until the next call.
    """

    def __init__(self, prefix: str, messages: tuple) -> None:
        self._fields = array("H", [0] * FIELD_WORDS)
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

        self._values = array("i", [0] * (len(self._fields) // FIELD_WORDS))
        self._words = array("I", words)
        self.packet = resumable(packets(self._values, self._fields, self._words, fixed, spans))

    def values(self, address: str, count: int) -> memoryview:
        """A window on `count` integers, from this message's first and on into later messages."""
        first = self._places[address][0]
        return memoryview(self._values)[first : first + count]

    def words(self, address: str, count: int) -> memoryview:
        """A window on the big-endian WORDs of a message that always goes. Nothing watches them."""
        first = self._places[address][1]
        return memoryview(self._words)[first : first + count]

    def _append(
        self, words: bytearray, prefix: str, address: str, group: int, arguments: tuple
    ) -> None:
        words.extend(_message(prefix + address, arguments))
        scales = [argument for argument in arguments if not isinstance(argument, str)]
        first = len(words) // 4 - len(scales)
        self._places[address] = len(self._fields) // FIELD_WORDS, first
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
    """A scale as a 16-bit mantissa, and the IEEE 754 exponent that `packets` counts down from."""
    fraction, exponent = frexp(abs(scale))
    mantissa = round(fraction * 0x10000)
    if mantissa > 0xFFFF:  # the ESP32's floats make some powers of two a shade too small
        mantissa, exponent = mantissa >> 1, exponent + 1
    return mantissa, (127 + 30 + exponent) | (NEGATIVE if scale < 0 else 0)
