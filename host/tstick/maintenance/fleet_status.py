"""Each stick's present state, for `tstick status`."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from tstick.domain.history import Failure, Instrument
from tstick.history.advice import needs_attention

RECENT_HOURS = 10.0

State = Literal["retired", "faulty", "watch", "review", "no log", "ok"]


@dataclass(frozen=True)
class Status:
    """One stick as of its last sync. `failures` counts those that enter a rate."""

    name: str
    generation: str
    board: str
    state: State
    use_hours: float
    powered_hours: float
    last_seen: datetime | None
    battery_percent: int | None
    failures: int
    recent_glitches: int
    notes_to_review: int
    to_do: tuple[Failure, ...]


def status_of(stick: Instrument) -> Status:
    """Sum a stick up."""
    to_do = () if stick.retired else tuple(filter(needs_attention, stick.failures))
    since_hours = stick.use_hours - RECENT_HOURS
    return Status(
        stick.name,
        stick.generation,
        stick.board,
        _state(stick, to_do),
        stick.use_hours,
        stick.powered_hours,
        stick.last_seen,
        stick.battery_percent,
        failures=sum(failure.status == "counted" for failure in stick.failures),
        recent_glitches=sum(one.count for one in stick.glitches if one.at_hours >= since_hours),
        notes_to_review=len(stick.notes),
        to_do=to_do,
    )


def _state(stick: Instrument, to_do: tuple[Failure, ...]) -> State:
    real = [failure for failure in to_do if failure.status != "suspected"]
    if stick.retired:
        return "retired"
    if any(failure.still_faulty or failure.symptom == "reported" for failure in real):
        return "faulty"
    if real:
        return "watch"
    if to_do or stick.notes:
        return "review"
    return "ok" if stick.runs else "no log"
