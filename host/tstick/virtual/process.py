"""One interpreter process: it takes a job and orders, and reports events, all as JSON."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from tstick.virtual.interpreter import micropython_command
from tstick.virtual.terminal import Terminal

Event = dict[str, Any]

_JOB = "job.json"
# After a failure MicroPython would wait at its REPL, so even a failed import is reported.
_START = f"""
import sys
try:
    from board.start import main
    main({_JOB!r})
except Exception as error:
    if not hasattr(sys, "print_exception"):
        raise  # CPython prints it and ends
    sys.print_exception(error, sys.stderr)
    print('{{"event": "failed"}}', file=sys.stderr)
"""


class Process:
    """Runs `board.start`: under MicroPython on a terminal, or without one under CPython."""

    def __init__(
        self,
        job: dict[str, Any],
        folder: Path,
        environment: dict[str, str],
        terminal: Terminal | None,
    ) -> None:
        self.other_output: list[str] = []
        job_path = folder / _JOB
        orders_fd, sending_fd = os.pipe()
        self._orders = os.fdopen(sending_fd, "wb", buffering=0)
        job_path.write_text(
            json.dumps({**job, "orders_fd": orders_fd}, ensure_ascii=False), encoding="utf-8"
        )
        if terminal:
            # -i leaves the real REPL on the port if the firmware returns, as on a board.
            command = [*micropython_command(), "-i", "-c", _START]
            streams: dict[str, Any] = {
                "stdin": terminal.stick_fd,
                "stdout": terminal.stick_fd,
                "pass_fds": [orders_fd],
            }
        else:
            command = [sys.executable, "-S", "-c", _START]
            streams = {"stdin": orders_fd, "stdout": subprocess.DEVNULL}
        # In a group of its own, Ctrl-C reaches only the host, which then stops the stick in order.
        self._process = subprocess.Popen(
            command,
            cwd=folder,
            env=environment,
            stderr=subprocess.PIPE,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            **streams,
        )
        os.close(orders_fd)
        self._guard = _guard(self._process.pid) if terminal else None

    def events(self) -> Iterator[Event]:
        """Each report in turn, until the process ends."""
        assert self._process.stderr
        for line in self._process.stderr:
            if line.startswith(b"{"):
                yield json.loads(line)
            else:
                self.other_output.append(line.decode(errors="replace").rstrip())

    def order(self, **order: object) -> None:
        with suppress(OSError, ValueError):  # it has just ended
            self._orders.write(json.dumps(order).encode() + b"\n")

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        if self._guard:
            self._guard.kill()
            self._guard.communicate()
        self._process.kill()
        self._process.wait()
        self._orders.close()
        assert self._process.stderr
        self._process.stderr.close()


def _guard(pid: int) -> "subprocess.Popen[bytes]":
    """Ends the interpreter if the host is killed. At its REPL it would otherwise wait for ever."""
    return subprocess.Popen(
        ["/bin/sh", "-c", f"read line; kill -9 {pid}"],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
