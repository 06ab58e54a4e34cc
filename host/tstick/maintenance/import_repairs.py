"""Importing a repair sheet row by row, so that a sheet that has grown adds only its new rows."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from tstick.domain.days import local_day
from tstick.domain.entries import Content, Repair
from tstick.domain.numbers import counted
from tstick.files.headers import spelling
from tstick.maintenance.import_result import Outcome, imported_id
from tstick.maintenance.life_overlap import rounded
from tstick.maintenance.roster import Roster, stock_name
from tstick.store import Store
from tstick.store.revisions import Revision

Job = tuple[str, str, str, date]
"""Instrument, component, action and day: two rows that agree in these tell of the same work."""

_DETAILS = ("repair_hours", "cost", "at_hours", "note")


def job_of(repair: Repair, roster: Roster) -> Job:
    """What identifies a repair, under whichever name its stick was entered."""
    stick = roster.key(repair.instrument)
    return stick, repair.component, repair.action, local_day(repair.when)


def import_repairs(store: Store, roster: Roster, rows: Sequence[Repair], source: str) -> Outcome:
    """Add the rows that are new, and correct the entries whose row has changed."""
    revisions = store.revisions()
    matches = _match(rows, revisions, roster)
    outcome = Outcome("repair sheet")
    undone = []
    for index, row in enumerate(rows):
        if index not in matches:
            entry_id = _new_id(row, revisions)
            entry = replace(row, instrument=roster.key(row.instrument))
            store.revise(entry_id, entry, imported_from=source)
            revisions[entry_id] = []
            outcome.added += 1
            continue
        states = revisions[matches[index]]
        latest = states[-1]
        if latest.undone or _says_nothing_new(row, states):
            outcome.unchanged += 1
            undone += [latest.entry_id] * latest.undone
        else:
            store.revise(latest.entry_id, _updated(states, row), imported_from=source)
            outcome.updated += 1

    outcome.summary = counted(len(rows), "repair")
    if undone:
        outcome.warnings.append(
            f"These were undone, and stay so until `tstick entries restore`: {' '.join(undone)}."
        )
    claimed = set(matches.values())
    if gone := [
        entry_id
        for entry_id, states in revisions.items()
        if entry_id not in claimed and states and not states[-1].undone
        if isinstance(states[0].content, Repair) and states[0].imported_from == source
    ]:
        outcome.warnings.append(
            f"An earlier {source} had repairs that this one lacks. They still count; if you "
            f"changed or deleted those rows, run `tstick entries undo {' '.join(gone)}`."
        )
    return outcome


def _match(
    rows: Sequence[Repair], revisions: Mapping[str, Sequence[Revision]], roster: Roster
) -> dict[int, str]:
    """The entry of each row that has one, whether it was typed, imported or since corrected."""
    candidates: dict[Job, list[str]] = {}
    for entry_id, states in revisions.items():
        # What a typed entry said before its correction, or an undone one at all, was a mistake.
        telling = [
            one for one in states if one.imported_from or (one is states[-1] and not one.undone)
        ]
        repairs = [one.content for one in telling if isinstance(one.content, Repair)]
        for job in {job_of(repair, roster) for repair in repairs}:
            candidates.setdefault(job, []).append(entry_id)
    matches: dict[int, str] = {}
    claimed: set[str] = set()
    # Of two repairs on one day, each goes to the entry with its own figures before any other.
    for exact in (True, False):
        for index, row in enumerate(rows):
            for entry_id in () if index in matches else candidates.get(job_of(row, roster), ()):
                if entry_id in claimed or (
                    exact and not _says_nothing_new(row, revisions[entry_id])
                ):
                    continue
                matches[index] = entry_id
                claimed.add(entry_id)
                break
    return matches


def _details(content: Content) -> dict[str, Any]:
    values = {name: getattr(content, name) for name in _DETAILS}
    return {name: value for name, value in values.items() if value not in (None, "")}


def _news(row: Repair, content: Content) -> dict[str, Any]:
    """The details in which a row differs. An empty cell erases nothing."""
    known = _details(content)
    return {
        name: value
        for name, value in _details(row).items()
        if name not in known or _comparable(value) != _comparable(known[name])
    }


def _comparable(value: float | str) -> object:
    return spelling(value) if isinstance(value, str) else rounded(value)


def _last_imported(states: Sequence[Revision]) -> Content:
    return next((one for one in reversed(states) if one.imported_from), states[-1]).content


def _says_nothing_new(row: Repair, states: Sequence[Revision]) -> bool:
    return not _news(row, states[-1].content) or not _news(row, _last_imported(states))


def _updated(states: Sequence[Revision], row: Repair) -> Content:
    return replace(states[-1].content, **_news(row, states[-1].content))


def _new_id(row: Repair, taken: Mapping[str, object]) -> str:
    stick = stock_name(row.instrument).casefold()
    entry_id = imported_id("repair", stick, row.component, row.action, local_day(row.when))
    while entry_id in taken:
        entry_id = imported_id(entry_id)
    return entry_id
