"""From captured frames to UDP datagrams, joining the fragments of those that were too long.

A bundle from a stick with 120 channels is longer than one frame.
"""

import ipaddress
import struct
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

_NULL, _ETHERNET, _RAW, _LOOP, _COOKED, _IPV4, _IPV6, _COOKED_2 = 0, 1, 101, 108, 113, 228, 229, 276
_RAW_ON_BSD = (12, 14)
_HEADER_BYTES = {_NULL: 4, _LOOP: 4} | dict.fromkeys((_RAW, _IPV4, _IPV6, *_RAW_ON_BSD), 0)
_TYPED_HEADERS = {_ETHERNET: (12, 14), _COOKED: (14, 16), _COOKED_2: (0, 20)}  # type's place; size
_VLAN_TYPES = (b"\x81\x00", b"\x88\xa8")
_IP_TYPES = (b"\x08\x00", b"\x86\xdd")
_UDP, _FRAGMENT = 17, 44
_IPV6_OPTIONS = (0, 43, 60)
_IPV4_HEADER = struct.Struct(">BxHHHxB2x4s4s")
_IPV6_HEADER = struct.Struct(">4xHBx16s16s")
_UDP_HEADER = struct.Struct(">2xHH2x")
_MAX_UNFINISHED = 64
_FRAGMENTS_WITHIN_S = 2.0


class Datagram(NamedTuple):
    sender: str
    receiver: str
    port: int
    data: bytes


class _Piece(NamedTuple):
    source: bytes
    destination: bytes
    identity: int
    offset: int
    more: bool
    data: bytes
    size: int


class Unwrapper:
    """Counts in `passed_over` what may have been OSC and cannot be had."""

    def __init__(self, passed_over: Counter[str]) -> None:
        self._passed_over = passed_over
        self._unfinished: dict[tuple[bytes, bytes, int], tuple[float, dict[int, _Piece]]] = {}

    def datagram(self, at_s: float, link: int, frame: bytes) -> Datagram | None:
        """The UDP datagram that this frame holds or completes."""
        try:
            piece = _udp_piece(self._ip_packet(link, frame))
            if piece is None:
                return None
            if len(piece.data) < piece.size:
                self._passed_over["Packets cut by the capture's snapshot length"] += 1
                return None
            data = self._joined(at_s, piece) if piece.more or piece.offset else piece.data
            port, size = _UDP_HEADER.unpack_from(data)
        except (struct.error, IndexError):  # too short for its headers, or not yet whole
            return None
        sender, receiver = _text(piece.source), _text(piece.destination)
        return Datagram(sender, receiver, port, data[_UDP_HEADER.size : size])

    def _ip_packet(self, link: int, frame: bytes) -> bytes:
        if link in _HEADER_BYTES:
            return frame[_HEADER_BYTES[link] :]
        if link not in _TYPED_HEADERS:
            self._passed_over[f"Frames of link type {link}, which cannot be read"] += 1
            return b""
        place, start = _TYPED_HEADERS[link]
        while frame[place : place + 2] in _VLAN_TYPES:
            place, start = start + 2, start + 4
        return frame[start:] if frame[place : place + 2] in _IP_TYPES else b""

    def _joined(self, at_s: float, piece: _Piece) -> bytes:
        key = piece.source, piece.destination, piece.identity
        began_s, pieces = self._unfinished.pop(key, (at_s, {}))
        if abs(at_s - began_s) > _FRAGMENTS_WITHIN_S:  # identities come round again
            began_s, pieces = at_s, {}
        pieces[piece.offset] = piece
        data = b""
        while (following := pieces.get(len(data))) and following.data:
            data += following.data
            if not following.more:
                return data
        self._unfinished[key] = began_s, pieces
        if len(self._unfinished) > _MAX_UNFINISHED:
            del self._unfinished[next(iter(self._unfinished))]
        return b""


def _udp_piece(packet: bytes) -> _Piece | None:
    version = packet[0] >> 4
    if version == 4:
        first, end, identity, place, protocol, source, destination = _IPV4_HEADER.unpack_from(
            packet
        )
        start, offset, more = 4 * (first & 0xF), 8 * (place & 0x1FFF), place & 0x2000
    elif version == 6:
        size, protocol, source, destination = _IPV6_HEADER.unpack_from(packet)
        start, end = _IPV6_HEADER.size, _IPV6_HEADER.size + size
        identity = offset = more = 0
        while protocol in _IPV6_OPTIONS:
            protocol, start = packet[start], start + 8 * (packet[start + 1] + 1)
        if protocol == _FRAGMENT:
            protocol, place, identity = struct.unpack_from(">BxHI", packet, start)
            start, offset, more = start + 8, place & ~7, place & 1
    else:
        return None
    if protocol != _UDP:
        return None
    return _Piece(source, destination, identity, offset, bool(more), packet[start:end], end - start)


@lru_cache(maxsize=1024)
def _text(address: bytes) -> str:
    return str(ipaddress.ip_address(address))
