"""Recording a repair, a failure or playing, with what the rules then made of it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from tstick.domain.days import local_day
from tstick.domain.entries import Entry, Played, Repair, ReportedFailure
from tstick.domain.history import Failure, Instrument
from tstick.history.advice import needs_attention
from tstick.maintenance.entering import enter_event, imported_lines
from tstick.store import Store

_LEAST_SHOWN_HOURS = 0.05


@dataclass(frozen=True)
class RecordedRepair:
    entry: Entry
    stick: Instrument
    closed: tuple[Failure, ...]
    still_open: tuple[Failure, ...]
    unexplained: bool
    """No failure of that part is on record, so the repair itself is a suspected one."""
    cost_unused: bool
    """Its currency is not that of the other costs."""
    twin: str | None
    """The ID of an earlier repair of the same part and day, which this one may repeat."""


@dataclass(frozen=True)
class RecordedFailure:
    entry: Entry
    stick: Instrument
    taken_as: Literal["new", "answered", "known", "unlogged"]
    """`answered` by a repair on record; `known` already; or `unlogged`, before any hour."""


@dataclass(frozen=True)
class RecordedPlaying:
    entry: Entry
    stick: Instrument
    covered_hours: float
    """Those that a log holds already. They count once."""


@dataclass(frozen=True)
class InTheDiary:
    """Nothing was entered: an imported diary has these `lines` for that day, by entry ID."""

    lines: Mapping[str, Played]
    agrees: bool


def record_repair(store: Store, repair: Repair) -> RecordedRepair:
    entry, before, after = enter_event(store, repair)
    waiting = {one.id for one in before.failures if needs_attention(one)}
    others = [one for one in after.failures if one.id != entry.id]
    twins = [
        one.id
        for one in after.repairs
        if one.id != entry.id
        and one.repair.component == repair.component
        and local_day(one.repair.when) == local_day(repair.when)
    ]
    return RecordedRepair(
        entry,
        after,
        closed=tuple(one for one in others if one.id in waiting and not needs_attention(one)),
        still_open=tuple(filter(needs_attention, others)),
        unexplained=len(others) < len(after.failures),
        cost_unused=bool(repair.cost)
        and any(one.repair.cost is None for one in after.repairs if one.id == entry.id),
        twin=twins[-1] if twins else None,
    )


def record_failure(store: Store, failure: ReportedFailure) -> RecordedFailure:
    entry, before, after = enter_event(store, failure)
    gone = {one.id for one in before.failures} - {one.id for one in after.failures}
    if any(one.id in gone and one.symptom == "repaired" for one in before.failures):
        return RecordedFailure(entry, after, "answered")
    if len(after.failures) <= len(before.failures):
        return RecordedFailure(entry, after, "known")
    unlogged = any(one.id == entry.id and one.status == "unlogged" for one in after.failures)
    return RecordedFailure(entry, after, "unlogged" if unlogged else "new")


def record_playing(store: Store, line: Played, *, add: bool) -> RecordedPlaying | InTheDiary:
    """With `add`, it counts beside an imported diary's line for the same day."""
    with store.transaction():
        if known := {} if add else imported_lines(store, line):
            agrees = any(math.isclose(one.hours, line.hours) for one in known.values())
            return InTheDiary(known, agrees)
        entry, before, after = enter_event(store, line)
    covered = line.hours - (after.diary_hours - before.diary_hours)
    return RecordedPlaying(entry, after, covered if covered >= _LEAST_SHOWN_HOURS else 0.0)
