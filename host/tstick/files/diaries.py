"""Diaries: a row for each time that a stick was played."""

from tstick.domain.entries import Played
from tstick.files.cells import Table
from tstick.files.headers import Layout
from tstick.files.repair_sheets import INSTRUMENT_HEADINGS, NOTE_HEADINGS

DIARY = Layout(
    "a diary",
    required=("instrument", "date", "hours"),
    optional=("note",),
    aliases={
        "instrument": INSTRUMENT_HEADINGS,
        "date": ("date_played", "when", "day"),
        "hours": (
            "hours_played",
            "played_hours",
            "playing_hours",
            "use_hours",
            "played",
            "duration",
            "time_played",
        ),
        "note": NOTE_HEADINGS,
    },
    foreign=("component", "part", "failed", "action", "cost", "entry_hours"),
)


def lines_in(table: Table) -> list[Played]:
    """The playing, each line with its instrument as the diary calls it."""
    return [
        Played(
            instrument=row.required("instrument", row.name("instrument")),
            hours=row.required("hours", row.amount("hours")),
            when=row.required("date", row.when()),
            note=row.text("note"),
        )
        for row in table
    ]
