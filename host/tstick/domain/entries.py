"""What people enter. An entry never alters a record: the rules read the two side by side.

`instrument` is a chip ID where the stick has been synced, and otherwise its name. `when` is a
moment in UTC, or a plain date where only the day is known.
"""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal

from tstick.domain.lives import Life

Action = Literal["repair", "replace", "preventive"]
"""`repair` keeps the part's age; `replace` fits a new one; `preventive` does so before it fails."""

Verdict = Literal["confirm", "dismiss", "reassign"]

MOST_HOURS_IN_A_DAY = 24
"""A diary line with more is a total, for the time since the line before."""


@dataclass(frozen=True)
class ReportedFailure:
    """A failure that the stick could not see. `at_hours` is the stick's logged use hours then.

    A fault log may say that it was `fixed`, and when. That stands in for a repair entry.
    """

    instrument: str
    component: str
    when: date
    at_hours: float | None = None
    note: str = ""
    fixed: bool | None = None
    fixed_on: date | None = None


@dataclass(frozen=True)
class Repair:
    """Work done on one component. A time or cost of None was not recorded."""

    instrument: str
    component: str
    action: Action
    when: date
    repair_hours: float | None = None
    cost: float | None = None
    at_hours: float | None = None
    note: str = ""
    currency: str = ""
    """Of `cost`, such as `CAD`. Empty if nobody said."""


@dataclass(frozen=True)
class Played:
    """A line of a diary: use that ended on that day, or at that moment."""

    instrument: str
    hours: float
    when: date
    note: str = ""


@dataclass(frozen=True)
class WeeklyUse:
    """A guess at a stick's use from the day `when` on, to the day `until` if it has an end."""

    instrument: str
    hours_per_week: float
    when: date
    until: date | None = None


@dataclass(frozen=True)
class Review:
    """A verdict on a failure or a note. `component` is the new one for `reassign`."""

    target_id: str
    verdict: Verdict
    component: str | None = None
    note: str = ""


@dataclass(frozen=True)
class InstrumentFacts:
    """Facts about a stick. None leaves a fact as earlier entries gave it."""

    instrument: str
    name: str | None = None
    generation: str | None = None
    earlier_hours: float | None = None
    retired: bool | None = None


@dataclass(frozen=True)
class Note:
    """A remark from an inventory, which waits for a person to say what it means."""

    instrument: str
    text: str
    when: date | None = None


@dataclass(frozen=True)
class LifeTable:
    """Lives observed elsewhere. Every one names its component."""

    source: str
    lives: tuple[Life, ...]


Content = (
    ReportedFailure | Repair | Played | WeeklyUse | Review | InstrumentFacts | Note | LifeTable
)


@dataclass(frozen=True)
class Entry:
    """An entry in force. Its ID is the same on every laptop, and outlasts a correction."""

    id: str
    content: Content
    made: datetime | None = None
