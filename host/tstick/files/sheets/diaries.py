"""Diaries: a row for each time that a stick was played."""

import re

from tstick.domain.days import local_day
from tstick.domain.entries import Played
from tstick.files.cells import Row, Table
from tstick.files.headers import Layout
from tstick.files.sheets.repair_sheets import INSTRUMENT_HEADINGS, NOTE_HEADINGS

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
_SEVERAL = re.compile(r"\d\s*(?:[,;&+/]|and|et)\s*\S*\d", re.IGNORECASE)


def lines_in(table: Table) -> list[Played]:
    """The playing, each line with its instrument as the diary calls it."""
    return [
        Played(
            instrument=_one_stick(row),
            hours=row.required("hours", row.amount("hours")),
            when=local_day(row.required("date", row.when())),  # A time may be its start or its end.
            note=row.text("note"),
        )
        for row in table
    ]


def _one_stick(row: Row) -> str:
    name = row.required("instrument", row.name("instrument"))
    if _SEVERAL.search(name):
        raise row.error("instrument", "names several sticks. Give each its own row.")
    return name
