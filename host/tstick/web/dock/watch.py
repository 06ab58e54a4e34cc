"""Notices each stick as it is plugged in, and starts the jobs."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from tstick.device import settings
from tstick.device.checking.check import check
from tstick.device.client import Client, NoAnswerError, RefusedError, connect
from tstick.device.flashing import backups
from tstick.device.flashing.flash import FlashRequest, flash
from tstick.device.ports import candidate_ports
from tstick.device.sync import sync
from tstick.domain.history import History, Instrument
from tstick.domain.numbers import counted
from tstick.errors import TStickError
from tstick.files.boards import Board
from tstick.store import Store
from tstick.web.dock.berth import Berth
from tstick.web.dock.checking import CheckJob, StandIn
from tstick.web.dock.job import Job
from tstick.web.snapshots import Snapshots
from tstick.web.wording import duration

_SCAN_PAUSE_S = 0.5
_FLASH_BAUD = 460_800


def _usb_ports() -> list[str]:
    return [port.device for port in candidate_ports()]


@dataclass(frozen=True)
class Surroundings:
    """No port is ever opened but those that `ports` lists."""

    ports: Callable[[], Sequence[str]] = _usb_ports
    backup_folder: Path = field(default_factory=backups.default_folder)
    stand_in: StandIn | None = None


class Dock:
    def __init__(self, store_path: Path, snapshots: Snapshots, surroundings: Surroundings) -> None:
        self._store_path = store_path
        self._snapshots = snapshots
        self._surroundings = surroundings
        self._numbers = count(1)
        self.berths: tuple[Berth, ...] = ()

    @contextmanager
    def watching(self) -> Iterator[None]:
        ended = threading.Event()

        def keep_scanning() -> None:
            while not ended.wait(_SCAN_PAUSE_S):
                with suppress(OSError):  # A device may vanish while the system lists it.
                    self._scan()

        self._scan()
        scanner = threading.Thread(target=keep_scanning, daemon=True)
        scanner.start()
        try:
            yield
        finally:
            ended.set()
            scanner.join()
            for berth in self.berths:
                berth.leave()

    def berth(self, number: str) -> Berth:
        for berth in self.berths:
            if str(berth.number) == number:
                return berth
        raise TStickError("That stick is no longer plugged in.")

    def sync(self, berth: Berth) -> None:
        job = Job("sync")

        def progress(done: int, total: int) -> None:
            job.percent(100 * done / total)
            job.stop_if_asked()

        def work() -> list[str]:
            with connect(berth.port) as client:
                self._greet(berth, client)
                before = self._snapshots.current().history
                with Store.open(self._store_path) as store:
                    result = sync(client, store, progress)
            after = self._snapshots.current().history
            return [*_news(before, after, result.source.chip_id), *result.warnings]

        berth.start(job, work)

    def check(
        self, berth: Berth, performance_hours: float | None, step_s: float, calibrate: bool
    ) -> None:
        job = CheckJob(berth, self._surroundings.stand_in)

        def work() -> list[str]:
            with connect(berth.port) as client, Store.open(self._store_path) as store:
                job.result = check(client, store, job, performance_hours, step_s, calibrate)
                self._greet(berth, client)
            return ["Go." if job.result.go else "No-go."]

        berth.look()
        berth.start(job, work)

    def save_settings(self, berth: Berth, changes: Mapping[str, object]) -> None:
        meant = berth.hello

        def work() -> list[str]:
            with connect(berth.port) as client:
                if not meant or client.hello().chip_id != meant.chip_id:
                    raise TStickError("Another stick is on this cable now. Nothing was changed.")
                settings.write_settings(client, changes)
                settings.restart(client)
                self._greet(berth, client)
                with Store.open(self._store_path) as store:
                    sync(client, store)  # The store learns a new name from the log.
            return ["Saved. The stick has restarted with these settings."]

        settings.check_settings(changes)
        berth.start(Job("settings"), work)

    def flash(
        self, berth: Berth, board: Board | None, carried: Mapping[str, object], erase: bool
    ) -> None:
        job = Job("flash")
        folder = self._surroundings.backup_folder
        request = FlashRequest(
            self._store_path, folder, _FLASH_BAUD, berth.port, board, carried, erase=erase
        )

        def work() -> list[str]:
            flashed = flash(request, job)
            with connect(berth.plug.port) as client:
                self._greet(berth, client)
            hello = flashed.hello
            lines = [f"{hello.name} runs firmware {hello.firmware}, and has tested its log."]
            if silent := [one.model for one in flashed.sensors if not one.working]:
                lines.append(f"Not answering: {', '.join(silent)}. Is the board the right one?")
            if flashed.backup:
                lines.append(f"Its old flash is saved in {flashed.backup}.")
                lines.append("Before you play, check its network in the settings.")
            return lines

        settings.check_settings(carried)
        berth.start(job, work)

    def _greet(self, berth: Berth, client: Client) -> None:
        """Learn who is on the cable now. What another stick did there is forgotten."""
        before = berth.hello
        try:
            hello = client.hello()
        except NoAnswerError:
            berth.hello, berth.settings = None, {}
            raise
        if before and before.chip_id != hello.chip_id and (job := berth.job):
            berth.jobs = {job.kind: job}
        berth.hello = hello
        try:
            berth.settings = settings.read_settings(client)
        except RefusedError:
            berth.settings = {}

    def _scan(self) -> None:
        # A stick that restarts may come back under another name, while its job waits for it.
        if any(one.busy and one.job and one.job.kind != "sync" for one in self.berths):
            return
        unclaimed = list(self._surroundings.ports())
        for berth in self.berths:
            if berth.find_among(unclaimed):
                unclaimed.remove(berth.port)
        here = {one.hello.chip_id for one in self.berths if one.present and one.hello}
        self.berths = (
            *(one for one in self.berths if one.present or _stays_in_view(one, here)),
            *(Berth(next(self._numbers), port) for port in unclaimed),
        )
        for berth in self.berths:
            if berth.present and berth.sync_due and not berth.busy:
                with suppress(TStickError):  # A page started a job just now.
                    self.sync(berth)
                    berth.sync_due = False


def _news(before: History, after: History, chip_id: str) -> list[str]:
    """What a sync brought, in a line."""
    nothing = Instrument(chip_id, chip_id, "")
    old, new = (
        next((one for one in history.instruments if one.key == chip_id), nothing)
        for history in (before, after)
    )
    known = {one.id for one in before.failures}
    faults = sum(one.id not in known and one.status != "dismissed" for one in new.failures)
    hours = new.logged_hours - old.logged_hours
    return [
        f"Added {duration(hours)} of playing." if hours > 0 else "No new playing.",
        f"{counted(faults, 'new fault')}." if faults else "No new fault.",
    ]


def _stays_in_view(berth: Berth, chips_here: set[str]) -> bool:
    """An unplugged stick stays in view if its work was cut short, until it is back."""
    if berth.job is None or berth.job.state != "failed":
        return berth.busy
    return berth.hello.chip_id not in chips_here if berth.hello else berth.job.kind == "flash"
