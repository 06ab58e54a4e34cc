"""One USB cable, whose port is open only while a job or a watching page needs it."""

import logging
import threading
import time
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from typing import Any

from tstick.device.checking.live import Live, read_live
from tstick.device.client import Hello, NoAnswerError, RefusedError, connect
from tstick.device.flashing.plug import Plug
from tstick.errors import TStickError
from tstick.web.dock.job import Job

WATCH_S = 3.0
"""How long the port stays open after a page last asked for the readings."""

GONE_S = 3.0
"""A port that is away for less is taken to be restarting, which opening it may bring about."""

_READING_PAUSE_S = 0.05
_READING_PATIENCE_S = 2.0


class Berth:
    """`hello` and `settings` are what the stick last said, with no password among them."""

    def __init__(self, number: int, port: str) -> None:
        self.number = number
        self.plug = Plug(port)
        self.port = port
        self.present = True
        self.sync_due = True
        self.hello: Hello | None = None
        self.settings: dict[str, Any] = {}
        self.live: Live | None = None
        self.jobs: dict[str, Job] = {}
        """The latest of each kind, oldest first."""
        self._looked_at = 0.0
        self._missed_at: float | None = None
        self._starting = threading.Lock()
        self._port_in_use = threading.Lock()
        self._worker: threading.Thread | None = None
        self._watcher: threading.Thread | None = None

    @property
    def title(self) -> str:
        return self.hello.name if self.hello else f"The stick on {self.port}"

    @property
    def job(self) -> Job | None:
        return next(reversed(self.jobs.values()), None)

    @property
    def busy(self) -> bool:
        return (job := self.job) is not None and job.state == "running"

    @property
    def unseen_s(self) -> float:
        """Since a page last showed this stick's bench."""
        return time.monotonic() - self._looked_at

    def find_among(self, ports: Collection[str]) -> bool:
        """Follow the stick to its present port, if that is one of these."""
        port = self.port if self.port in ports else self.plug.port
        if port not in ports:
            self._missed_at = self._missed_at or time.monotonic()
            self.present &= time.monotonic() - self._missed_at < GONE_S
            return False
        # A job that is still waiting for the stick takes up the link again by itself.
        self.sync_due |= not (self.present or self.busy)
        self.port, self.present, self._missed_at = port, True, None
        return True

    def start(self, job: Job, work: Callable[[], Sequence[str]]) -> None:
        """Do `work` in the background. It returns what came of it."""
        with self._starting:
            if not self.present:
                raise TStickError(f"{self.title} is not plugged in.")
            if self.busy:
                raise TStickError(f"{self.title} is busy. Try again when it has finished.")
            others = {kind: one for kind, one in self.jobs.items() if kind != job.kind}
            self.jobs = {**others, job.kind: job}
            self._worker = threading.Thread(target=self._do, args=(job, work))
            self._worker.start()

    def look(self) -> None:
        """A page is showing the bench."""
        self._looked_at = time.monotonic()

    def watch(self) -> None:
        """Keep `live` fresh for a few seconds more."""
        self.look()
        with self._starting:
            if self._is_watched() and not (self._watcher and self._watcher.is_alive()):
                self._watcher = threading.Thread(target=self._read_while_watched)
                self._watcher.start()

    def leave(self) -> None:
        """Free the port. Flashing and saving settings run to their end first."""
        with self._starting:
            self.present = False
        if job := self.job:
            job.stop.set()
        for thread in filter(None, (self._worker, self._watcher)):
            thread.join()

    def _do(self, job: Job, work: Callable[[], Sequence[str]]) -> None:
        try:
            with self._port_in_use:
                try:
                    job.lines = work()
                finally:
                    self.live = None
        except (TStickError, OSError) as error:
            job.lines, job.state = [str(error)], "failed"
        except Exception:
            logging.getLogger(__name__).exception("The %s failed", job.kind)
            job.lines, job.state = ["The workbench's terminal shows what went wrong."], "failed"
        else:
            job.state = "done"

    def _is_watched(self) -> bool:
        ready = self.present and not self.sync_due and not self.busy
        return ready and bool(self.settings) and self.unseen_s < WATCH_S

    def _read_while_watched(self) -> None:
        with self._port_in_use:
            try:
                with connect(self.port, _READING_PATIENCE_S) as client:
                    while self._is_watched():
                        reading = None
                        # Opening the port again could restart a stick that is still booting.
                        with suppress(NoAnswerError, RefusedError):
                            reading = read_live(client)
                        self.live = reading
                        time.sleep(_READING_PAUSE_S)
            except TStickError:
                time.sleep(_READING_PATIENCE_S)
            finally:
                self.live = None
