"""How an entry is stored: as revisions that are only ever added, of which the latest holds.

Two stores therefore merge by taking the union of their revisions, in either direction.
"""

import json
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import Any

from tstick.domain.entries import (
    Content,
    Entry,
    InstrumentFacts,
    LifeTable,
    Note,
    Played,
    Repair,
    ReportedFailure,
    Review,
    WeeklyUse,
)
from tstick.domain.lives import Life

KINDS: dict[type, str] = {
    ReportedFailure: "failure",
    Repair: "repair",
    Review: "review",
    InstrumentFacts: "instrument",
    Note: "note",
    LifeTable: "lives",
    Played: "played",
    WeeklyUse: "guess",
}
_TYPES = {kind: content_type for content_type, kind in KINDS.items()}


@dataclass(frozen=True)
class Revision:
    """One state of an entry. `imported_from` is a file's name, or empty if a person typed it."""

    entry_id: str
    made_at: datetime
    content: Content
    undone: bool = False
    imported_from: str = ""

    @property
    def entry(self) -> Entry:
        return Entry(self.entry_id, self.content, self.made_at)


def moment_text(moment: datetime) -> str:
    """A moment in a fixed form, so that text order is time order."""
    return moment.astimezone(UTC).isoformat(timespec="microseconds")


def to_json(content: Content) -> str:
    """An entry's content as stored."""
    return json.dumps(content, default=_plain, sort_keys=True, allow_nan=False)


def from_json(kind: str, text: str) -> Content:
    """The reverse of `to_json`."""
    values = json.loads(text)
    for name in ("when", "until", "fixed_on"):
        if when := values.get(name):
            values[name] = (datetime if "T" in when else date).fromisoformat(when)
    if "lives" in values:
        values["lives"] = tuple(Life(**life) for life in values["lives"])
    content: Content = _TYPES[kind](**values)
    return content


def _plain(value: Any) -> object:
    if isinstance(value, datetime):
        return moment_text(value)
    if isinstance(value, date):
        return value.isoformat()
    return {name: getattr(value, name) for name in value.__dataclass_fields__}
