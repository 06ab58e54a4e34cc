"""The emulated Wi-Fi's only way out: UDP, to the loopback ports that the rig was given."""

import socket
import struct
from collections import Counter
from collections.abc import Collection

NETWORK = "PICSimLabWifi"  # open, and built into the emulator
LAPTOP = "10.0.2.2"  # the one other address on it that answers ARP

_LENGTH = struct.Struct(">I")
_DATAGRAM = struct.Struct(">12xHB8xB6x4s2xHH2x")  # Ethernet, IPv4 without options, UDP
_IPV4, _PLAIN_HEADER, _UDP, _UDP_HEADER_BYTES = 0x0800, 0x45, 17, 8


class Air:
    """QEMU's own network is restricted, so it reaches nothing. This reads a copy of its frames."""

    def __init__(self, ports: Collection[int]) -> None:
        self.relayed: Counter[int] = Counter()
        self._ports = ports
        self._pending = b""
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", 0))

    def hear(self, data: bytes) -> None:
        """Take any piece of the stream, in which each frame follows its length."""
        self._pending += data
        while len(self._pending) >= _LENGTH.size:
            end = _LENGTH.size + _LENGTH.unpack_from(self._pending)[0]
            if len(self._pending) < end:
                return
            self._relay(self._pending[_LENGTH.size : end])
            self._pending = self._pending[end:]

    def restart(self) -> None:
        self._pending = b""

    def close(self) -> None:
        self._socket.close()

    def _relay(self, frame: bytes) -> None:
        if len(frame) < _DATAGRAM.size:
            return
        *kind, address, port, length = _DATAGRAM.unpack_from(frame)
        is_udp = kind == [_IPV4, _PLAIN_HEADER, _UDP]
        if is_udp and socket.inet_ntoa(address) == LAPTOP and port in self._ports:
            payload = frame[_DATAGRAM.size :][: length - _UDP_HEADER_BYTES]
            self._socket.sendto(payload, ("127.0.0.1", port))
            self.relayed[port] += 1
