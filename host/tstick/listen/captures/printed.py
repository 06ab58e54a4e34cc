"""Captures that are text, with a line for each message: `oscdump`'s output, or Protokol's log."""

import io
import re
import struct
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import BinaryIO, NamedTuple

from tstick.files.text import evident_encoding
from tstick.listen.captures.capture import Capture
from tstick.listen.receiver import Packet

DAY_S = 86_400

_MAX_LINE = 1 << 16
_ONE_PASS_S = 0.002
_BUNDLE_AT_ONCE = b"#bundle\0" + (1).to_bytes(8)
_NUMBERS = {"i": ("i", int), "h": ("q", int), "f": ("f", float), "d": ("d", float)}


class _Line(NamedTuple):
    at_s: float
    sender: str
    address: str
    message: bytes


def lines_of(file: BinaryIO) -> Iterator[str]:
    """Each line, trimmed. PowerShell's `>` writes UTF-16."""
    encoding = evident_encoding(file.read(400)) or "utf-8"
    file.seek(0)
    with io.TextIOWrapper(file, encoding, errors="replace") as text:
        while line := text.readline(_MAX_LINE):
            yield line.replace("\xa0", " ").strip("\ufeff\0\x1a \t\n")


class _Printed(Capture):
    """Lines that came together are bundled again, since the text does not say which were."""

    @abstractmethod
    def _parse(self, text: str, before_s: float) -> _Line | None:
        """None for a line that is no message received. Raises ValueError for one that is wrong."""

    def _read(self, file: BinaryIO) -> Iterator[Packet]:
        together: dict[str, bytes] = {}
        first = _Line(0.0, "", "", b"")
        for line in self._messages(file):
            apart = line.sender != first.sender or abs(line.at_s - first.at_s) > _ONE_PASS_S
            if together and (apart or line.address in together):
                yield _bundle(first, together)
                together = {}
            first = first if together else line
            together[line.address] = line.message
        if together:
            yield _bundle(first, together)

    def _messages(self, file: BinaryIO) -> Iterator[_Line]:
        before_s, unreadable = 0.0, ""
        for number, text in enumerate(lines_of(file), 1):
            try:
                line = self._parse(text, before_s) if text else None
            except (ValueError, OverflowError, struct.error):
                unreadable = unreadable or f"Lines that cannot be read, from line {number:,}"
                self.passed_over[unreadable] += 1
                continue
            if line is not None:
                before_s = line.at_s
                yield line


class Oscdump(_Printed):
    """`eed365f3.35ce5b42 /TStick_501/raw/accl fff 0.120000 0.030000 9.810000`"""

    kind = "oscdump text"
    LINE = re.compile(r"(?:([0-9a-fA-F]{8})\.([0-9a-fA-F]{8})\s+)?(/\S*)(?:\s+([a-zA-Z]+)\b(.*))?")
    _WORD = re.compile(r'"[^"]*"|\S+')
    _UNIX_EPOCH_S = 2_208_988_800
    _EARLIEST_S = 946_684_800  # 2000; an earlier tag is a sender's uptime, or zero

    def _parse(self, text: str, before_s: float) -> _Line | None:
        if (match := self.LINE.fullmatch(text)) is None:
            raise ValueError(text)
        seconds, fraction, address, tags, rest = match.groups("")
        at_s = int(seconds or "0", 16) + int(fraction or "0", 16) / 2**32 - self._UNIX_EPOCH_S
        if at_s < self._EARLIEST_S:
            self.passed_over["Messages without a time (use --record or Wireshark instead)"] += 1
            return None
        words = [word.strip('"') for word in self._WORD.findall(rest)]
        return _Line(at_s, "", address, _message(address, tags, words))


class Protokol(_Printed):
    """`11:17:15.986 | RECEIVE | ENDPOINT([::ffff:192.0.2.7]:17747) ADDRESS(/a/b) INT32(30)`"""

    kind = "Protokol log"
    dated = False
    LINE = re.compile(r"(?:(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)\s*\|\s*)?([A-Z]+)\s*\|\s*(ENDPOINT.*)")
    _MESSAGE = re.compile(r"ENDPOINT\(\[?(?:::ffff:)?(\S*?)\]?:\d+\)\s+ADDRESS\((/\S*)\)(.*\))?")
    _ARGUMENT = re.compile(r"([A-Z0-9]+)\((.*?)\)(?:\s+|$)")
    _TAGS = (("INT32", "i"), ("INT64", "h"), ("FLOAT", "f"), ("DOUBLE", "d"), ("STRING", "s"))
    _OUT_OF_ORDER_S = 60

    def _parse(self, text: str, before_s: float) -> _Line | None:
        if (match := self.LINE.fullmatch(text)) is None:
            raise ValueError(text)
        hours, minutes, seconds, direction, rest = match.groups()
        if direction != "RECEIVE" or " TYPE(" in rest:  # MIDI has a type
            return None
        if hours is None:
            self.passed_over["Messages without a time (switch on Protokol's timestamps)"] += 1
            return None
        if (parts := self._MESSAGE.fullmatch(rest)) is None:
            raise ValueError(text)
        at_s = 3600 * int(hours) + 60 * int(minutes) + float(seconds.replace(",", "."))
        # Only the time of day is given, so an earlier one is of the next day.
        at_s -= DAY_S * ((at_s - max(0, before_s - self._OUT_OF_ORDER_S)) // DAY_S)
        sender, address, arguments = parts.groups("")
        typed, tag_of = self._ARGUMENT.findall(arguments), dict(self._TAGS)
        tags = "".join(tag_of.get(kind, "?") for kind, _ in typed)
        return _Line(at_s, sender, address, _message(address, tags, [word for _, word in typed]))


def _message(address: str, tags: str, words: Sequence[str]) -> bytes:
    """The message as it was sent. With a type that no stick sends, only its address is kept."""
    if tags.strip("ihfds"):
        tags, words = "", ()
    parts = [_string(address), _string(f",{tags}")]
    for tag, word in zip(tags, words, strict=True):
        if tag == "s":
            parts.append(_string(word))
        else:
            layout, number = _NUMBERS[tag]
            parts.append(struct.pack(f">{layout}", number(word.replace(",", "."))))
    return b"".join(parts)


def _string(text: str) -> bytes:
    data = text.encode()
    return data + bytes(4 - len(data) % 4)


def _bundle(first: _Line, messages: dict[str, bytes]) -> Packet:
    content = b"".join(len(message).to_bytes(4) + message for message in messages.values())
    return Packet(first.at_s, first.sender, _BUNDLE_AT_ONCE + content)
