"""The pseudo-terminal that stands for a virtual stick's USB serial port."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass(frozen=True)
class Terminal:
    """The interpreter holds `stick_fd`. A host opens `port`, of which `host_fd` is a copy."""

    port: str
    stick_fd: int
    host_fd: int


@contextmanager
def open_terminal() -> Iterator[Terminal]:
    """Holding `host_fd` open keeps the line up, and raw, between one host and the next."""
    import tty

    stick_fd, host_fd = os.openpty()
    try:
        tty.setraw(host_fd)
        yield Terminal(os.ttyname(host_fd), stick_fd, host_fd)
    finally:
        os.close(stick_fd)
        os.close(host_fd)
