"""The UDP port, served by its own thread so that a slow disk never delays a patch."""

import errno
import ipaddress
import socket
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple, Self

from tstick.errors import TStickError

Address = tuple[str, int]

_MAX_PACKET_BYTES = 65_535
_SOCKET_BUFFER_BYTES = 4 << 20
_MAX_WAITING_BYTES = 128 << 20  # about half a minute of ten sticks
_PACKET_OVERHEAD_BYTES = 256
_SWITCH_S = 0.0002  # by default, Python lets a busy thread keep this one waiting for 5 ms


class Packet(NamedTuple):
    """`at_s` is the monotonic time of arrival."""

    at_s: float
    sender: str
    data: bytes


class Receiver:
    """Binds when made, and receives inside a `with` statement."""

    def __init__(self, bind: Address, forward: Sequence[Address] = ()) -> None:
        self.dropped = 0
        """Forwarded, but not logged, because logging had fallen too far behind."""
        self.failed_forwards = 0
        self.tap: Callable[[Packet], None] | None = None
        """Given each packet as it arrives, in the receiving thread. It must not wait."""
        self._targets = list(dict.fromkeys(_resolve(target, "--forward") for target in forward))
        own = _resolve(bind, "--bind")
        for host, port in self._targets:
            if port == own[1] and _comes_back(host, own[0]):
                raise TStickError(
                    f"--forward {host}:{port} is the port that is being listened to, so each "
                    "packet would go round for ever. Have the patch use another port."
                )
        self._in = _bound(own)
        self.address: Address = self._in.getsockname()
        # Not the receiving socket: on Windows, a send to a closed port fails its next receive.
        self._out = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._out.setblocking(False)
        self._waiting: deque[Packet] = deque()
        self._bytes_in = self._bytes_out = 0  # one writer each, so they need no lock
        self._closing = False
        self._thread = threading.Thread(target=self._serve, daemon=True)

    def __enter__(self) -> Self:
        self._usual_switch_s = sys.getswitchinterval()
        sys.setswitchinterval(_SWITCH_S)
        self._thread.start()
        return self

    def __exit__(self, *_error: object) -> None:
        self._closing = True
        self._thread.join()
        sys.setswitchinterval(self._usual_switch_s)
        self._in.close()
        self._out.close()

    def take(self) -> Iterator[Packet]:
        """The packets that are waiting now, oldest first."""
        for _ in range(len(self._waiting)):
            packet = self._waiting.popleft()
            self._bytes_out += len(packet.data) + _PACKET_OVERHEAD_BYTES
            yield packet

    def _serve(self) -> None:
        while not self._closing:
            try:
                data, (sender, _) = self._in.recvfrom(_MAX_PACKET_BYTES)
            except TimeoutError:
                continue
            except OSError:  # the network went away; it may come back
                time.sleep(0.1)
                continue
            for target in self._targets:
                try:
                    self._out.sendto(data, target)
                except OSError:
                    self.failed_forwards += 1
            packet = Packet(time.monotonic(), sender, data)
            if self.tap:
                self.tap(packet)
            if self._bytes_in - self._bytes_out > _MAX_WAITING_BYTES:
                self.dropped += 1
            else:
                self._bytes_in += len(data) + _PACKET_OVERHEAD_BYTES
                self._waiting.append(packet)


def _resolve(address: Address, option: str) -> Address:
    try:
        return socket.gethostbyname(address[0]), address[1]
    except (OSError, UnicodeError) as error:
        raise TStickError(
            f"{option}: no host is named {address[0]!r}. Give an IPv4 address, such as 127.0.0.1."
        ) from error


def _comes_back(target: str, bound: str) -> bool:
    if target == bound or ipaddress.ip_address(target).is_unspecified:
        return True
    if not ipaddress.ip_address(bound).is_unspecified:
        return False
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as trial:
        try:
            trial.bind((target, 0))  # only this computer's own addresses can be bound
        except OSError:
            return False
    return True


def _bound(address: Address) -> socket.socket:
    port = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    with suppress(OSError):
        port.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _SOCKET_BUFFER_BYTES)
    port.settimeout(0.1)
    try:
        port.bind(address)
    except OSError as error:
        port.close()
        raise TStickError(_why_not_bound(address, error)) from error
    return port


def _why_not_bound(address: Address, error: OSError) -> str:
    host, port = address
    if error.errno == errno.EADDRINUSE:
        other = port + 1 if port < 65_535 else port - 1
        return (
            f"UDP port {port} is in use, probably by a patch or another `tstick listen`. Move the "
            f"patch to port {other} and add --forward 127.0.0.1:{other}, or send the stick's "
            "second OSC target to a free port and --bind that."
        )
    if error.errno == errno.EADDRNOTAVAIL:
        return (
            f"{host} is not an address of this computer. Use its address on the sticks' network, "
            f"or --bind 0.0.0.0:{port} for every network."
        )
    return f"Cannot listen on {host}:{port}: {error.strerror}. Try another port, above 1023."
