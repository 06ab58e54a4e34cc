"""What an import would do, for a person to see before accepting it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from tstick.domain.entries import Entry
from tstick.files.cells import Table
from tstick.files.life_tables import LifeReading
from tstick.maintenance.import_result import Outcome
from tstick.maintenance.roster import Roster
from tstick.maintenance.wording import describe_entry
from tstick.store import Store


@dataclass(frozen=True)
class Reading:
    """How a table was understood. A workbook has a `sheet`, and a text file a `separator`."""

    rows: int
    columns: Mapping[str, str]
    """The column that each heading was taken for."""
    unused_headings: tuple[str, ...]
    sheet: str
    separator: str
    date_order: str | None
    """None if no date needed one."""
    decimal_marks: tuple[str, ...]


@dataclass(frozen=True)
class Change:
    """One entry, with what it would say in words."""

    entry_id: str
    effect: Literal["new", "corrected", "undone"]
    instrument: str
    description: str


@dataclass(frozen=True)
class Preview:
    """`reading` is None for another store."""

    outcome: Outcome
    reading: Reading | None
    changes: tuple[Change, ...]


def reading_of(table: Table) -> Reading:
    in_order = sorted(table.columns.items(), key=lambda column: column[1])
    return Reading(
        rows=len(table.body),
        columns={table.headings[index]: name for name, index in in_order},
        unused_headings=tuple(table.unused_headings),
        sheet=table.grid.sheet,
        separator=table.grid.separator,
        date_order=table.date_order,
        decimal_marks=tuple(sorted(filter(None, set(table.decimal_marks.values())))),
    )


def with_roles(table: Table, lives: LifeReading) -> Table:
    """A life table's columns are known only once it has been read."""
    places = {heading: index for index, heading in enumerate(table.headings)}
    columns = {role: places[label] for role, label in lives.columns.items() if label in places}
    return replace(table, columns=columns, unused_headings=lives.unused)


def changes_made(store: Store, before: Sequence[Entry]) -> tuple[Change, ...]:
    """How the entries in force differ from those `before`."""
    evidence = store.evidence()
    roster = Roster(evidence)
    old, new = ({entry.id: entry.content for entry in some} for some in (before, evidence.entries))
    return tuple(
        Change(
            entry_id,
            "new" if entry_id not in old else "corrected" if entry_id in new else "undone",
            roster.name(getattr(content, "instrument", "")),
            describe_entry(content),
        )
        for entry_id, content in (old | new).items()
        if old.get(entry_id) != new.get(entry_id)
    )
