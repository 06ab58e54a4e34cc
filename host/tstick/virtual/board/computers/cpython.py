"""The real computer as CPython sees it, and the parts of MicroPython that CPython lacks."""

import builtins
import gc
import json
import queue
import select
import socket
import sys
import threading
import time
import traceback
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from ..storage.folder import Folder

_READ_BYTES = 256


class CPython:
    """The port is a TCP socket on the loopback interface; orders come on standard input."""

    has_repl = False

    def __init__(self, job: dict[str, Any]) -> None:
        self.files = Folder(Path(job["flash"]) / "files")
        self._server = socket.create_server(("127.0.0.1", 0))
        self._client: socket.socket | None = None
        self._udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._orders: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=self._take_orders, daemon=True).start()
        self._imitate_micropython()

    def now_us(self) -> int:
        return time.perf_counter_ns() // 1000

    def sleep_us(self, duration_us: int) -> None:
        time.sleep(duration_us / 1e6)

    def report(self, event: dict[str, Any]) -> None:
        event["port"] = f"socket://127.0.0.1:{self._server.getsockname()[1]}"
        print(json.dumps(event), file=sys.stderr, flush=True)

    def order(self) -> Any:
        return None if self._orders.empty() else self._orders.get()

    def wait_for_input(self, timeout_ms: int) -> list[socket.socket]:
        sockets = [self._server, self._client] if self._client else [self._server]
        return select.select(sockets, [], [], timeout_ms / 1000)[0]

    def read(self) -> bytes:
        ready = self.wait_for_input(0)
        if self._server in ready:
            self._hang_up()
            self._client = self._server.accept()[0]
            self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._client.settimeout(0.2)
        elif self._client and ready:
            with suppress(OSError):
                if data := self._client.recv(_READ_BYTES):
                    return data
            self._hang_up()
        return b""

    def write(self, data: bytes) -> None:
        if self._client:
            with suppress(OSError):
                self._client.sendall(data)

    def send_udp(self, packet: bytes, address: tuple[str, int]) -> None:
        self._udp.sendto(packet, address)

    def _hang_up(self) -> None:
        if self._client:
            self._client.close()
            self._client = None

    def _take_orders(self) -> None:
        # Unbuffered: a thread that holds the lock of `sys.stdin` would abort the exit.
        for line in sys.stdin.buffer.raw:  # type: ignore[union-attr]
            self._orders.put(json.loads(line))
        self._orders.put({"do": "stop"})

    def _imitate_micropython(self) -> None:
        modules: dict[str, Any] = {
            "os": self.files,
            "gc": SimpleNamespace(collect=lambda: gc.collect(0), mem_free=lambda: 0),
        }
        sys.modules.update(modules)
        builtins.open = self.files.open  # type: ignore[assignment]
        sys.print_exception = _print_exception  # type: ignore[attr-defined]


def _print_exception(error: BaseException, file: Any) -> None:
    """In MicroPython's layout, which has no source lines."""
    file.write("Traceback (most recent call last):\n")
    for frame, line in traceback.walk_tb(error.__traceback__):
        code = frame.f_code
        place = Path(code.co_filename).as_posix()
        file.write(f'  File "{place}", line {line}, in {code.co_name}\n')
    file.write(f"{type(error).__name__}: {error}\n")
