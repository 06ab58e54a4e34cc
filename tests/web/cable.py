"""A USB cable to a virtual stick, which a test can plug in, pinch and pull."""

import math
import os
import select
import threading
from contextlib import suppress

from tstick.virtual.terminal import open_terminal


class Cable:
    """Its port exists only while it is plugged in. It passes `allowance` bytes from the stick."""

    def __init__(self, stick, folder):
        self._stick, self._link = stick, folder / "cable"
        self._thread, self._plugged = None, False
        self.port = str(self._link)
        self.allowance = math.inf

    def ports(self):
        return [self.port] if self._link.exists() else []

    def plug_in(self):
        self._plugged = True
        self._thread = threading.Thread(target=self._carry)
        self._thread.start()

    def pull(self):
        self._plugged = False
        if self._thread:
            self._thread.join()

    def _carry(self):
        stick = os.open(self._stick.port, os.O_RDWR | os.O_NOCTTY)
        with open_terminal() as terminal:
            host = terminal.stick_fd
            os.set_blocking(host, False)
            # A freed pty's number goes to the next that opens, which a retry must never reach.
            self._link.symlink_to(terminal.port)
            while self._plugged:
                for end in select.select([host, stick], [], [], 0.05)[0]:
                    data = os.read(end, 4096)
                    if end == host:
                        os.write(stick, data)
                    elif self.allowance > 0:
                        self.allowance -= len(data)
                        with suppress(BlockingIOError):
                            os.write(host, data)
            self._link.unlink()
        os.close(stick)
