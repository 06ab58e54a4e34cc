"""Messages as lines of text: a marker, then base64 of the payload and its CRC-32.

Text cannot hold the Ctrl-C that stops MicroPython, and survives a console that rewrites line
endings. Both markers start with `#`, so a request that reaches the REPL is only a comment, and
its echo is never taken for a reply.

The stick's own output is passed on unchanged, so records may come back in a raw frame: the bytes
themselves, with only the four that would confuse the framing escaped.
"""

import struct
from binascii import a2b_base64, b2a_base64, crc32

from tstick_firmware.shared.native import Iterable, Iterator

REQUEST = b"#>"
REPLY = b"#<"
RAW_REPLY = b"#="
ESCAPES = ((b"}", b"}="), (b"#", b"}c"), (b"\n", b"}J"), (b"\r", b"}M"))  # "}", then byte ^ 0x40

_START = 0x23
_CRC_BYTES = 4


def encode(marker: bytes, payload: bytes) -> bytes:
    """The line that carries `payload`."""
    return b"".join(pieces(marker, (payload,)))


def pieces(marker: bytes, parts: "Iterable[bytes]") -> "Iterator[bytes]":
    """The same line a piece at a time, taking each part of the payload only when it is due."""
    yield marker
    crc, held = 0, b""
    for part in parts:
        crc = crc32(part, crc)
        held += part
        whole = len(held) - len(held) % 3
        yield b2a_base64(held[:whole], newline=False)
        held = held[whole:]
    yield b2a_base64(held + struct.pack("<I", crc))


def raw_pieces(parts: "Iterable[bytes]") -> "Iterator[bytes]":
    """A raw reply, a piece at a time."""
    yield RAW_REPLY
    crc = 0
    for part in parts:
        crc = crc32(part, crc)
        yield _escaped(part)
    yield _escaped(struct.pack("<I", crc)) + b"\n"


def _escaped(data: bytes) -> bytes:
    for plain, escape in ESCAPES:
        data = data.replace(plain, escape)
    return data


def checked(data: bytes) -> bytes:
    """The payload before a true CRC, or b""."""
    payload = data[:-_CRC_BYTES]
    return payload if struct.pack("<I", crc32(payload)) == data[-_CRC_BYTES:] else b""


class Parser:
    """Finds the frames of one direction in any stream of bytes, in constant memory."""

    def __init__(self, marker: bytes, max_payload_bytes: int) -> None:
        self.rejected = 0  # lines that began as a frame and proved not to be one
        self._direction = marker[1]
        self._line = bytearray(1 + (max_payload_bytes + _CRC_BYTES + 2) // 3 * 4)
        self._length = -1  # outside a frame

    @property
    def receiving(self) -> bool:
        """Whether the last byte taken may be part of an unfinished frame."""
        return self._length >= 0

    def take(self, byte: int) -> "bytes | None":
        """Take the next byte. Returns a payload if it completes an intact frame."""
        length = self._length
        if byte == _START:
            self._length = 0
        elif length < 0:
            pass
        elif length == 0 and byte != self._direction:
            self._length = -1
        elif byte in (10, 13):
            self._length = -1
            return self._decode(length)
        elif length == len(self._line):
            self._length = -1
            self.rejected += 1
        else:
            self._line[length] = byte
            self._length = length + 1
        return None

    def _decode(self, length: int) -> "bytes | None":
        try:
            data = a2b_base64(bytes(memoryview(self._line)[1:length]))
        except ValueError:
            data = b""
        if payload := checked(data):
            return payload
        self.rejected += 1
        return None
