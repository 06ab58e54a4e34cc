"""UDP to the OSC targets."""

import socket

from tstick_firmware.shared.native import TYPE_CHECKING, const, resumable

if TYPE_CHECKING:
    from collections.abc import Generator

    from tstick_firmware.shared.failed_calls import FailedCalls

_RETRY_SENDS = const(200)


class Sender:
    """Drops what cannot go at once: the next pass has newer values anyway.

    `send(packet)` sends to every target, and returns how many sends failed.
    """

    def __init__(self, targets: list, calls: "FailedCalls") -> None:
        self._calls = calls
        self._open()
        # The settings allow only numeric addresses, which the ESP32's `sendto` takes as they are.
        self.send = resumable(self._sending([tuple(target) for target in targets]))

    def close(self) -> None:
        """Release the socket."""
        if self._socket:
            self._calls.attempt("osc", self._socket.close)

    def _sending(self, addresses: list) -> "Generator[int, bytes | memoryview, None]":
        failed = 0
        while True:
            packet = yield failed
            failed = 0
            for address in addresses:
                try:
                    self._send_to(packet, address)
                except Exception:  # lwIP runs out of buffers when a laptop sleeps
                    failed += 1

    def _open(self) -> None:
        calls = self._calls
        self._unsent = 0
        self._socket = calls.attempt("osc", socket.socket, socket.AF_INET, socket.SOCK_DGRAM)
        self._send_to = self._socket.sendto if self._socket else self._refuse
        if self._socket:
            calls.attempt("osc", self._socket.setblocking, False)
            calls.clear("osc")

    def _refuse(self, packet: object, address: object) -> None:
        """Stands in for `sendto` until there is a socket."""
        self._unsent += 1
        if self._unsent >= _RETRY_SENDS:
            self._open()
        raise OSError
