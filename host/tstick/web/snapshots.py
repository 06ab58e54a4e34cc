"""What the store says now, derived once for each state of it."""

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from pathlib import Path

from tstick.cache import history_of
from tstick.domain.entries import Review
from tstick.domain.evidence import Evidence
from tstick.domain.history import History
from tstick.domain.runs import StickRuns
from tstick.estimate.fleet import estimate_fleet
from tstick.files.component_tables import read_component_table
from tstick.history.run_facts import stick_runs
from tstick.maintenance.roster import Roster
from tstick.report.fleet.contents import Report
from tstick.report.fleet.page import report_html
from tstick.report.fleet.tonight import Readiness, tonight
from tstick.store import open_to_read
from tstick.store.revisions import Revision


@dataclass(frozen=True)
class Snapshot:
    """One state of the store. Each part is worked out when a page first asks for it."""

    fingerprint: tuple[object, ...]
    evidence: Evidence
    revisions: Mapping[str, Sequence[Revision]]

    @cached_property
    def history(self) -> History:
        return history_of(self.evidence)

    @cached_property
    def roster(self) -> Roster:
        return Roster(self.evidence)

    @cached_property
    def runs_of(self) -> Callable[[str], StickRuns]:
        """By a stick's key. Its records are decoded again for this."""
        return cache(partial(stick_runs, self.evidence))

    @cached_property
    def reviewed(self) -> frozenset[str]:
        """The IDs of the failures and notes on which a verdict stands."""
        contents = (entry.content for entry in self.evidence.entries)
        return frozenset(one.target_id for one in contents if isinstance(one, Review))

    @cached_property
    def report(self) -> Report:
        table = read_component_table(None)
        return Report(self.history, table, estimate_fleet(self.history, table))

    @cached_property
    def tonight(self) -> dict[str, Readiness]:
        return tonight(self.report)

    @cached_property
    def report_page(self) -> str:
        return report_html(self.report)

    @property
    def version(self) -> int:
        return hash(self.fingerprint)


class Snapshots:
    """Keeps the latest one. Every request asks the store whether it still holds, whoever wrote."""

    def __init__(self, store_path: Path) -> None:
        self._store_path = store_path
        self._latest: Snapshot | None = None
        self._reading = threading.Lock()

    def current(self) -> Snapshot:
        # The store is not kept open, so it can be copied, moved or replaced meanwhile.
        with self._reading, open_to_read(self._store_path) as store, store.transaction(write=False):
            fingerprint, latest = store.fingerprint(), self._latest
            if latest is None or latest.fingerprint != fingerprint:
                latest = self._latest = Snapshot(fingerprint, store.evidence(), store.revisions())
            return latest

    def version(self) -> int:
        """That of `current()`, without reading the records."""
        with open_to_read(self._store_path) as store:
            return hash(store.fingerprint())
