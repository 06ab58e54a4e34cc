"""Wireshark's and tcpdump's two formats.

No library fits: Scapy is GPL, and dpkt neither joins fragments nor follows a pcapng file's second
interface.
"""

import struct
from abc import abstractmethod
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from tstick.listen.captures.capture import Capture, DamagedError, exactly
from tstick.listen.captures.datagrams import Datagram, Unwrapper
from tstick.listen.receiver import Packet

PCAP_MAGICS = {  # byte order; ticks a second
    b"\xd4\xc3\xb2\xa1": ("<", 10**6),
    b"\xa1\xb2\xc3\xd4": (">", 10**6),
    b"\x4d\x3c\xb2\xa1": ("<", 10**9),
    b"\xa1\xb2\x3c\x4d": (">", 10**9),
}
PCAPNG_MAGIC = b"\n\r\r\n"

_BYTE_ORDERS = {b"\x4d\x3c\x2b\x1a": "<", b"\x1a\x2b\x3c\x4d": ">"}
_INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _ENHANCED_PACKET = 1, 2, 3, 6
_TIME_RESOLUTION, _TIME_OFFSET = 9, 14
_MAX_BLOCK_BYTES = 1 << 24
_ECHO_S = 0.1
_MAX_RECENT = 256

_Frame = tuple[float, int, bytes]  # time, link type, bytes


class _Frames(Capture):
    """The OSC among everything else that crossed a network."""

    @abstractmethod
    def _frames(self, file: BinaryIO) -> Iterator[_Frame]: ...

    def _read(self, file: BinaryIO) -> Iterator[Packet]:
        unwrapper = Unwrapper(self.passed_over)
        recent: dict[bytes, tuple[float, Datagram]] = {}
        for at_s, link, frame in self._frames(file):
            datagram = unwrapper.datagram(at_s, link, frame)
            if datagram is None or not datagram.data.startswith((b"/", b"#bundle")):
                continue
            then_s, first = recent.get(datagram.data, (at_s, datagram))
            if at_s - then_s < _ECHO_S and _is_echo(datagram, first):
                continue
            recent.pop(datagram.data, None)
            recent[datagram.data] = at_s, datagram
            if len(recent) > _MAX_RECENT:
                del recent[next(iter(recent))]
            yield Packet(at_s, datagram.sender, datagram.data)


def _is_echo(datagram: Datagram, first: Datagram) -> bool:
    """Whether the same bytes went to a stick's second target, or were forwarded to a patch."""
    senders = first.sender, first.receiver, "127.0.0.1", "::1"
    return datagram != first and datagram.sender in senders


class Pcap(_Frames):
    kind = "pcap"

    def _frames(self, file: BinaryIO) -> Iterator[_Frame]:
        opening = exactly(file, 24)
        order, ticks_a_second = PCAP_MAGICS[opening[:4]]
        link = struct.unpack_from(f"{order}I", opening, 20)[0] & 0xFFFF
        while header := exactly(file, 16, may_end=True):
            seconds, ticks, size, _ = struct.unpack(f"{order}4I", header)
            if size > _MAX_BLOCK_BYTES or ticks > ticks_a_second:
                raise DamagedError(f"it is damaged before byte {file.tell():,}")
            yield seconds + ticks / ticks_a_second, link, exactly(file, size)


class _Interface(NamedTuple):
    link: int
    ticks_a_second: int
    offset_s: int


class Pcapng(_Frames):
    kind = "pcapng"

    def _frames(self, file: BinaryIO) -> Iterator[_Frame]:
        order = "<"
        interfaces: list[_Interface] = []
        try:
            while opening := exactly(file, 12, may_end=True):
                if opening.startswith(PCAPNG_MAGIC):
                    order, interfaces = _BYTE_ORDERS[opening[8:]], []
                kind, body = _block(file, opening, order)
                if kind == _INTERFACE:
                    interfaces.append(_interface(body, order))
                elif kind == _SIMPLE_PACKET:
                    self.passed_over["Packets without a time"] += 1
                elif kind in (_OLD_PACKET, _ENHANCED_PACKET):
                    layout = order + ("H2x3I" if kind == _OLD_PACKET else "4I")
                    number, high, low, size = struct.unpack_from(layout, body)
                    link, ticks_a_second, offset_s = interfaces[number]
                    yield offset_s + (high << 32 | low) / ticks_a_second, link, body[20 : 20 + size]
        except (LookupError, ValueError, struct.error) as error:
            raise DamagedError(f"it is damaged before byte {file.tell():,}") from error


def _block(file: BinaryIO, opening: bytes, order: str) -> tuple[int, bytes]:
    kind, size = struct.unpack_from(f"{order}II", opening)
    if not len(opening) <= size <= _MAX_BLOCK_BYTES:
        raise ValueError(size)
    block = opening + exactly(file, size - len(opening))
    if block[-4:] != block[4:8]:
        raise ValueError(size)
    return kind, block[8:-4]


def _interface(body: bytes, order: str) -> _Interface:
    ticks_a_second, offset_s, at = 10**6, 0, 8
    while at < len(body):
        option, size = struct.unpack_from(f"{order}HH", body, at)
        if option == _TIME_RESOLUTION:
            ticks_a_second = (2 if body[at + 4] & 0x80 else 10) ** (body[at + 4] & 0x7F)
        elif option == _TIME_OFFSET:
            (offset_s,) = struct.unpack_from(f"{order}q", body, at + 4)
        at += 4 + size + -size % 4
    return _Interface(struct.unpack_from(f"{order}H", body)[0], ticks_a_second, offset_s)
