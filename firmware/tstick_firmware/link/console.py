"""The sync link on the USB console, a little in each pass of the loop."""

import select
import sys
import time

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tstick_firmware.link.server import Server

# Even native USB is copied to the UART, where a write blocks once the 128-byte FIFO is full.
_FIFO_BYTES = 120
_BYTES_IN_2_MS = 23  # at 115,200 baud
_READ_BYTES_IN_PASS = 64
_STALLED_MS = 250
_CTRL_C = 3
_SILENCE_MS = 250


class Console:
    """Sends no faster than the line drains, so a sync never holds up the loop."""

    def __init__(self, server: "Server") -> None:
        self._server = server
        self._poller = select.poll()
        self._poller.register(sys.stdin, select.POLLIN)
        self._input: Any = sys.stdin.buffer
        self._byte = bytearray(1)
        self._noisy_ms = 0  # time left in which a Ctrl-C would be part of some other traffic
        micropython.kbd_intr(-1)

    @property
    def busy(self) -> bool:
        """Whether a reply is on its way out."""
        return self._server.busy

    def poll(self, elapsed_ms: int) -> None:
        """Call at least every 10 ms, with the time since the last call. Idle, allocates nothing.

        Raises KeyboardInterrupt for a Ctrl-C that follows silence, as a person or mpremote sends
        it. One that is merely among other bytes must not stop the instrument.
        """
        # Kept small: an idle pass then costs one call, with its frame on the stack.
        if self._server.busy or self._noisy_ms > 0:
            self._exchange(elapsed_ms)
            return
        for _ in self._poller.ipoll(0):
            self._exchange(elapsed_ms)
            return

    def _exchange(self, elapsed_ms: int) -> None:
        if self._noisy_ms > 0:
            self._noisy_ms -= min(elapsed_ms, _SILENCE_MS // 10)  # a stall is not silence
        room = _READ_BYTES_IN_PASS
        while room and self._readable() and self._input.readinto(self._byte):
            room -= 1
            byte = self._byte[0]
            if byte == _CTRL_C and self._noisy_ms <= 0:
                micropython.kbd_intr(_CTRL_C)
                raise KeyboardInterrupt
            if byte not in (_CTRL_C, 10, 13):
                self._noisy_ms = _SILENCE_MS
            if self._server.take(byte):
                break
        if self._server.busy:
            self._send(min(_FIFO_BYTES, max(1, elapsed_ms) * _BYTES_IN_2_MS // 2))

    def _readable(self) -> bool:
        for _ in self._poller.ipoll(0):
            return True
        return False

    def _send(self, count: int) -> None:
        piece = self._server.unsent(count)
        began_ms = time.ticks_ms()
        try:
            sys.stdout.buffer.write(piece)
            stalled = time.ticks_diff(time.ticks_ms(), began_ms) > _STALLED_MS
        except OSError:
            stalled = True
        if stalled:
            # A host that has stopped reading would hold up every pass until the reply ran out.
            self._server.abandon()
        else:
            self._server.sent(len(piece))
