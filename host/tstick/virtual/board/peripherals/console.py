"""The USB console, as the firmware meets it through `sys`, `select` and `micropython`."""

import sys

from ..hints import Any

_CTRL_C = b"\x03"
_REAL_MICROPYTHON = __import__("micropython") if sys.implementation.name == "micropython" else None


class Console:
    """Two queues: `feed` what a host sends, and `drain` what the firmware wrote."""

    def __init__(self) -> None:
        self._outgoing: list[bytes] = []
        self.restart()

    def restart(self) -> None:
        self.connected = True
        self.incoming = b""
        self.ctrl_c_interrupts = True
        self._interrupted = False

    def feed(self, data: bytes) -> None:
        if self.ctrl_c_interrupts and _CTRL_C in data:
            self._interrupted = True
            data = data.replace(_CTRL_C, b"")
        self.incoming += data

    def drain(self) -> bytes:
        data = b"".join(self._outgoing)
        self._outgoing.clear()
        return data

    def take_interrupt(self) -> bool:
        """Whether Ctrl-C has arrived since the last call."""
        interrupted, self._interrupted = self._interrupted, False
        return interrupted

    def read(self, count: int) -> bytes:
        if count > len(self.incoming):
            raise RuntimeError("this read of the console would block the loop")
        data, self.incoming = self.incoming[:count], self.incoming[count:]
        return data

    def readinto(self, buffer: bytearray) -> int:
        buffer[:] = self.read(len(buffer))
        return len(buffer)

    def write(self, data: bytes) -> int:
        if self.connected:
            self._outgoing.append(bytes(data))
        return len(data)


class _TextStream:
    """`sys.stdin` and `sys.stdout`. Text output turns LF into CR LF, as on the ESP32."""

    def __init__(self, console: Console) -> None:
        self.buffer = console

    def read(self, count: int) -> str:
        return "".join(chr(byte) for byte in self.buffer.read(count))

    def write(self, text: "str | bytes") -> int:
        data = text.encode() if isinstance(text, str) else bytes(text)
        self.buffer.write(data.replace(b"\n", b"\r\n"))
        return len(text)


class _Implementation:
    def __init__(self, module: str) -> None:
        self._machine = "Virtual T-Stick with " + module.upper()

    def __getattr__(self, name: str) -> "Any":
        return getattr(sys.implementation, name)


class System:
    """The `sys` module, with the console for its streams."""

    platform = "esp32"

    def __init__(self, console: Console, module: str) -> None:
        self.stdin = self.stdout = self.stderr = _TextStream(console)
        self.implementation = _Implementation(module)

    def __getattr__(self, name: str) -> "Any":
        return getattr(sys, name)


class MicroPython:
    """The `micropython` module, whose `kbd_intr` acts on the console."""

    def __init__(self, console: Console) -> None:
        self._console = console

    def kbd_intr(self, character: int) -> None:
        self._console.ctrl_c_interrupts = character == _CTRL_C[0]

    def __getattr__(self, name: str) -> "Any":
        return getattr(_REAL_MICROPYTHON, name)


class Select:
    """The `select` module, and every poll object that it makes."""

    POLLIN = 1
    POLLOUT = 4

    def __init__(self, console: Console) -> None:
        self._console = console
        self._ready: tuple[tuple[object, int], ...] = ()

    def poll(self, timeout_ms: "int | None" = None) -> "Any":
        """Without a timeout this is `select.poll()`; with one, that object's own `poll`."""
        return self if timeout_ms is None else self.ipoll(timeout_ms)

    def register(self, stream: object, _events: int = POLLIN) -> None:
        self._ready = ((stream, self.POLLIN),)

    def ipoll(self, _timeout_ms: int) -> tuple[tuple[object, int], ...]:
        return self._ready if self._console.incoming else ()
