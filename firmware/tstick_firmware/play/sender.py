"""UDP to the OSC targets."""

import socket

from tstick_firmware.native import micropython


class Sender:
    """Drops what cannot go at once: the next pass has newer values anyway."""

    def __init__(self, targets: list) -> None:
        # The settings allow only numeric addresses, so nothing is looked up.
        self._addresses = [socket.getaddrinfo(host, port)[0][-1] for host, port in targets]
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)

    @micropython.native
    def send(self, packet: "bytes | memoryview") -> int:
        """Send to every target, and return how many sends failed."""
        failed = 0
        for address in self._addresses:
            try:
                self._socket.sendto(packet, address)
            except OSError:  # lwIP runs out of buffers when a laptop sleeps
                failed += 1
        return failed

    def close(self) -> None:
        """Release the socket."""
        self._socket.close()
