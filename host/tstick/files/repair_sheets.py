"""Repair sheets: a row for each piece of work."""

from tstick.domain.entries import Repair
from tstick.files.cells import Table, cell_text
from tstick.files.headers import Layout
from tstick.files.keywords import read_action, read_component

REPAIR_SHEET = Layout(
    "a repair sheet",
    required=("instrument", "component", "date"),
    optional=("action", "repair_hours", "cost", "at_hours", "note"),
    aliases={
        "instrument": ("instrument_id", "instrument_name", "stick", "tstick", "name", "id"),
        "component": ("part",),
        "date": ("repair_date", "when", "day"),
        "repair_hours": ("hours", "labour_hours", "labor_hours", "repair_time"),
        "cost": ("repair_cost", "price"),
        "note": ("notes", "comment", "comments", "description"),
    },
    foreign=("failed", "failure", "event", "censored", "entry_hours", "symptom"),
)


def repairs_in(table: Table) -> list[Repair]:
    """The repairs, each with its instrument as the sheet calls it. No action means `repair`."""
    _check_one_currency(table)
    return [
        Repair(
            instrument=row.required("instrument", row.name("instrument")),
            component=row.required("component", row.choice("component", read_component)),
            action=row.choice("action", read_action) or "repair",
            when=row.required("date", row.when()),
            repair_hours=row.amount("repair_hours"),
            cost=row.amount("cost"),
            at_hours=row.amount("at_hours"),
            note=row.text("note"),
        )
        for row in table
    ]


def _check_one_currency(table: Table) -> None:
    signs: set[str] = set()
    for row in table:
        signs.update(sign for sign in "$€£¥" if sign in cell_text(row.cell("cost")))
        if len(signs) > 1:
            raise row.error("cost", "is in another currency than the rows above. Convert it.")
