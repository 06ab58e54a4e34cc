"""Inventories: a row for each stick, with whatever its keepers have noticed."""

import re
from dataclasses import dataclass

from tstick.domain.entries import InstrumentFacts, Note
from tstick.domain.names import folded
from tstick.files.cells import Row, Table
from tstick.files.headers import Layout
from tstick.files.keywords import known_generation

INVENTORY = Layout(
    "an inventory",
    required=("id",),
    optional=("generation", "comments", "status", "date", "earlier_hours", "model"),
    aliases={
        "id": ("instrument", "instrument_id", "stick", "tstick", "serial"),
        "generation": ("gen",),
        "comments": ("comment", "notes", "note", "remarks"),
        "date": ("last_review", "last_reviewed", "reviewed"),
    },
    foreign=("hours", "failed", "component", "action", "cost", "repair_hours"),
    min_optional=1,
)

_RETIRED = ("retired", "scrapped", "decommissioned")
# A status is mostly where the stick is. One that speaks of its health is for a person to read.
_UNWELL = re.compile(r"broken|fault|dead|repair|n.t work|damag|maint|fail|out of order|panne", re.I)


@dataclass(frozen=True)
class InventoryRow:
    """One stick, as the inventory calls it. Each line of its comments is a note."""

    facts: InstrumentFacts
    notes: tuple[Note, ...]


def inventory_in(table: Table) -> list[InventoryRow]:
    """The sticks listed. Nothing here is read as a failure."""
    rows: dict[str, InventoryRow] = {}
    for row in table:
        label = row.required("id", row.name("id"))
        if folded(label) in rows:
            raise row.error("id", "has an earlier row. Keep one row for each stick.")
        facts = InstrumentFacts(
            label,
            generation=known_generation(row.name("generation")),
            earlier_hours=row.amount("earlier_hours"),
            retired=row.name("status").lower() in _RETIRED or None,
        )
        when = row.when()
        notes = tuple(Note(label, text, when) for text in _remarks(row))
        rows[folded(label)] = InventoryRow(facts, notes)
    return list(rows.values())


def _remarks(row: Row) -> list[str]:
    remarks = row.text("comments").splitlines()
    if _UNWELL.search(row.name("status")):
        remarks.append(f"Status: {row.name('status')}")
    if (generation := row.name("generation")) and not known_generation(generation):
        remarks.append(f"Generation {generation}, which tstick has no rates for")
    return list(dict.fromkeys(remarks))
