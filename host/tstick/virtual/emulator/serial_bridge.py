"""A board's USB serial bridge, as an RFC 2217 port on loopback. A pty has no DTR or RTS."""

import os
import select
import socket
import time
from collections.abc import Callable
from contextlib import suppress
from types import SimpleNamespace
from typing import Any, cast

from serial.rfc2217 import PortManager

_RISE_S = 0.12  # the capacitor on EN, sized for a network port's pace
_POLL_S = 0.01
_CHUNK_BYTES = 1 << 16


class Bridge:
    """RTS alone holds the chip in reset, and DTR alone asks for the loader, as on a board.

    `heard` is everything that the chip has printed, whether or not a host was there.
    """

    def __init__(
        self, from_chip: int, to_chip: int, hold: Callable[[], None], start: Callable[[bool], None]
    ) -> None:
        self.heard = bytearray()
        self._from_chip, self._to_chip = from_chip, to_chip
        self._hold, self._start = hold, start
        self._server = socket.create_server(("127.0.0.1", 0))
        self.port = f"rfc2217://127.0.0.1:{self._server.getsockname()[1]}"
        self._host: socket.socket | None = None
        self._unsent = b""
        self._held_s: float | None = None  # when EN was last seen low
        self._wants_loader = False
        self._lines = SimpleNamespace(
            **dict.fromkeys(("dtr", "rts", "cts", "dsr", "ri", "cd", "xonxoff", "rtscts"), False),
            **{"baudrate": 115_200, "bytesize": 8, "parity": "N", "stopbits": 1},
            reset_input_buffer=lambda: None,
            reset_output_buffer=lambda: None,
        )

    def carry(self) -> None:
        """Wait a moment for bytes, and pass them on."""
        sources: list[Any] = [self._host or self._server, self._from_chip]
        writing = [self._to_chip] if self._unsent else []
        ready, room, _ = select.select(sources, writing, [], _POLL_S)
        if self._from_chip in ready:
            data = os.read(self._from_chip, _CHUNK_BYTES)
            self.heard += data
            self.write(data.replace(b"\xff", b"\xff\xff"))  # Telnet's escape
        if room:
            self._unsent = self._unsent[os.write(self._to_chip, self._unsent) :]
        if self._server in ready:
            self._host = self._server.accept()[0]
            self._host.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._telnet = PortManager(cast(Any, self._lines), cast(Any, self))
        elif self._host in ready:
            self._hear_host()
        self._follow_lines()

    def write(self, data: bytes) -> None:
        if self._host:
            with suppress(OSError):
                self._host.sendall(data)

    def close(self) -> None:
        self._hang_up()
        self._server.close()

    def _hear_host(self) -> None:
        data = b""
        with suppress(OSError):
            data = self._host.recv(_CHUNK_BYTES) if self._host else b""
        self._unsent += b"".join(self._telnet.filter(data))
        if not data:
            self._hang_up()

    def _hang_up(self) -> None:
        if self._host:
            self._host.close()
        self._host = None
        self._lines.dtr = self._lines.rts = False

    def _follow_lines(self) -> None:
        dtr, rts = self._lines.dtr, self._lines.rts
        if rts and not dtr:
            self._hold()
            self._unsent = b""
            self._held_s, self._wants_loader = time.monotonic(), False
        elif self._held_s is not None:
            self._wants_loader |= dtr and not rts
            if self._wants_loader or time.monotonic() - self._held_s > _RISE_S + dtr:
                self._held_s = None
                self._start(self._wants_loader)
