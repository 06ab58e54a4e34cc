"""Importing a sheet row by row, so that a sheet that has grown adds only its new rows."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from datetime import date
from typing import Any

from tstick.domain.days import local_day
from tstick.domain.entries import MOST_HOURS_IN_A_DAY, Content, Played, Repair, ReportedFailure
from tstick.domain.names import stock_name
from tstick.files.headers import spelling
from tstick.maintenance.import_result import Outcome, imported_id
from tstick.maintenance.life_overlap import rounded
from tstick.maintenance.roster import Roster
from tstick.store import Store
from tstick.store.revisions import KINDS, Revision

Dated = Repair | ReportedFailure | Played
Identity = tuple[object, ...]

NOUNS: dict[type, str] = {Repair: "repair", ReportedFailure: "failure", Played: "diary line"}
_IDENTIFYING = ("instrument", "component", "action", "when")


def identity_of(row: Dated, roster: Roster) -> Identity:
    """Two rows that agree in this tell of the same thing, whichever name their stick goes by."""
    return _identity(row, roster.key(row.instrument))


def _identity(row: Dated, stick: str) -> Identity:
    what: Identity
    if isinstance(row, Played):
        what = ("total",) if row.hours > MOST_HOURS_IN_A_DAY else ()
    else:
        what = (row.component, row.action) if isinstance(row, Repair) else (row.component,)
    return KINDS[type(row)], stick, *what, local_day(row.when)


def import_rows(
    store: Store, roster: Roster, rows: Sequence[Dated], source: str, outcome: Outcome
) -> None:
    """Add the rows that are new, and correct the entries whose row has changed."""
    revisions = store.revisions()
    matches = _match(rows, revisions, roster)
    undone, overruled = [], []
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
            news = _news(row, latest.content)
            store.revise(latest.entry_id, replace(latest.content, **news), imported_from=source)
            outcome.updated += 1
            if "hours" in news and latest.imported_from != source:
                overruled.append(latest.entry_id)

    if undone:
        outcome.warnings.append(
            f"These were undone, and stay so until `tstick entries restore`: {' '.join(undone)}."
        )
    if overruled:
        outcome.warnings.append(
            f"These gave other hours for the same stick and day, and now have {source}'s: "
            f"{' '.join(overruled)}. Enter any further playing with `tstick played --add`."
        )
    claimed, kinds = set(matches.values()), set(map(type, rows))
    if gone := {
        entry_id: NOUNS[type(states[0].content)]
        for entry_id, states in revisions.items()
        if entry_id not in claimed and states and not states[-1].undone
        if type(states[0].content) in kinds and states[0].imported_from == source
    }:
        outcome.warnings.append(
            f"An earlier {source} had {min(gone.values())}s that this one lacks. They still count; "
            f"if you changed or deleted those rows, run `tstick entries undo {' '.join(gone)}`."
        )


def _match(
    rows: Sequence[Dated], revisions: Mapping[str, Sequence[Revision]], roster: Roster
) -> dict[int, str]:
    """The entry of each row that has one, whether it was typed, imported or since corrected."""
    candidates: dict[Identity, list[str]] = {}
    for entry_id, states in revisions.items():
        # What a typed entry said before its correction, or an undone one at all, was a mistake.
        telling = [
            one for one in states if one.imported_from or (one is states[-1] and not one.undone)
        ]
        said = [one.content for one in telling if isinstance(one.content, Dated)]
        for identity in {identity_of(one, roster) for one in said}:
            candidates.setdefault(identity, []).append(entry_id)
    matches: dict[int, str] = {}
    claimed: set[str] = set()
    # Of two rows of one day, each goes to the entry with its own figures before any other.
    for exact in (True, False):
        for index, row in enumerate(rows):
            for entry_id in (
                () if index in matches else candidates.get(identity_of(row, roster), ())
            ):
                if entry_id in claimed or (
                    exact and not _says_nothing_new(row, revisions[entry_id])
                ):
                    continue
                matches[index] = entry_id
                claimed.add(entry_id)
                break
    return matches


def _details(content: Content) -> dict[str, Any]:
    values = {
        one.name: getattr(content, one.name)
        for one in fields(content)
        if one.name not in _IDENTIFYING
    }
    return {name: value for name, value in values.items() if value not in (None, "")}


def _news(row: Dated, content: Content) -> dict[str, Any]:
    """The details in which a row differs. An empty cell erases nothing."""
    known = _details(content)
    return {
        name: value
        for name, value in _details(row).items()
        if name not in known or _comparable(value) != _comparable(known[name])
    }


def _comparable(value: float | str | date) -> object:
    if isinstance(value, date):
        return local_day(value)
    return (spelling(value) or value) if isinstance(value, str) else rounded(value)


def _last_imported(states: Sequence[Revision]) -> Content:
    return next((one for one in reversed(states) if one.imported_from), states[-1]).content


def _says_nothing_new(row: Dated, states: Sequence[Revision]) -> bool:
    since_import = _news(row, _last_imported(states)).keys()
    # An older release stored no currency, which is no reason to overrule a person's correction.
    unchanged = not since_import or (since_import == {"currency"} and not states[-1].imported_from)
    return unchanged or not _news(row, states[-1].content)


def _new_id(row: Dated, taken: Mapping[str, object]) -> str:
    entry_id = imported_id(*_identity(row, stock_name(row.instrument).casefold()))
    while entry_id in taken:
        entry_id = imported_id(entry_id)
    return entry_id
