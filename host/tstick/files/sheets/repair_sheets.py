"""Repair sheets: a row for each piece of work."""

from tstick.domain.entries import Repair
from tstick.files.cells import Table
from tstick.files.cost_cells import currencies_in
from tstick.files.headers import Layout
from tstick.files.keywords import read_action, read_component

INSTRUMENT_HEADINGS = ("instrument_id", "instrument_name", "stick", "tstick", "name", "id")
NOTE_HEADINGS = ("notes", "comment", "comments", "description")
WORK_HOURS_HEADINGS = ("labour_hours", "labor_hours", "repair_time")

REPAIR_SHEET = Layout(
    "a repair sheet",
    required=("instrument", "component", "date"),
    optional=("action", "repair_hours", "cost", "currency", "at_hours", "note"),
    aliases={
        "instrument": INSTRUMENT_HEADINGS,
        "component": ("part",),
        "date": ("repair_date", "when", "day"),
        "repair_hours": ("hours", *WORK_HOURS_HEADINGS),
        "cost": ("repair_cost", "price"),
        "note": NOTE_HEADINGS,
    },
    foreign=("failed", "failure", "event", "censored", "entry_hours", "symptom"),
)


def repairs_in(table: Table) -> list[Repair]:
    """The repairs, each with its instrument as the sheet calls it. No action means `repair`."""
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
            currency=currency if row.text("cost") else "",
        )
        for row, currency in zip(table, currencies_in(table, "cost"), strict=True)
    ]
