"""The real computer as MicroPython's Unix port sees it. Import this before the fakes go in."""

import json
import select
import socket
import sys
import time

from ..hints import Any
from ..storage.flash import NorFlash
from ..storage.littlefs import Littlefs

_READ_BYTES = 256
_WRITE_BYTES = 128
_WRITE_WAIT_MS = 200


class Unix:
    """Standard input and output are the port, so that the real REPL can take them over."""

    has_repl = True

    def __init__(self, job: "dict[str, Any]") -> None:
        flash_file = open(job["flash"], "r+b")  # noqa: SIM115
        self.files = Littlefs(NorFlash(flash_file, seed=job["scenario"]["seed"]))
        self._orders = open(job["orders_fd"], "rb")  # noqa: SIM115
        self._orders_poll = _poller(self._orders, select.POLLIN)
        self._input_poll = _poller(sys.stdin, select.POLLIN)
        self._output_poll = _poller(sys.stdout, select.POLLOUT)
        self._udp: socket.socket | None = None
        self.sleep_us = time.sleep_us  # type: ignore[attr-defined]

    def now_us(self) -> int:
        return int(time.ticks_us())  # type: ignore[attr-defined]

    def report(self, event: "dict[str, Any]") -> None:
        sys.stderr.write(json.dumps(event) + "\n")

    def order(self) -> "Any":
        """The host's next order. A host that has gone has said to stop."""
        if not self._orders_poll.poll(0):
            return None
        return json.loads(self._orders.readline() or b'{"do": "stop"}')

    def wait_for_the_end(self) -> None:
        self._orders.read()

    def wait_for_input(self, timeout_ms: int) -> None:
        self._input_poll.poll(timeout_ms)

    def read(self) -> bytes:
        data = b""
        while len(data) < _READ_BYTES and self._input_poll.poll(0) == [(sys.stdin, select.POLLIN)]:
            data += sys.stdin.buffer.read(1)
        return data

    def write(self, data: bytes) -> None:
        """Like the ESP32's USB console, drop what a host is too slow to take."""
        while data and self._output_poll.poll(_WRITE_WAIT_MS):
            sys.stdout.buffer.write(data[:_WRITE_BYTES])
            data = data[_WRITE_BYTES:]

    def send_udp(self, packet: bytes, address: tuple[str, int]) -> None:
        self._udp = self._udp or socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._udp.sendto(packet, socket.getaddrinfo(*address)[0][-1])


def _poller(stream: "Any", events: int) -> "Any":
    poller = select.poll()
    poller.register(stream, events)
    return poller
