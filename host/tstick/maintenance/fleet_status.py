"""Each stick's present state, for `tstick status`."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from tstick.domain.history import Failure, Instrument, PlacedRepair
from tstick.history.advice import needs_attention
from tstick.history.glitch_trend import RisingGlitches, logged_hours_by, rising_glitches

RECENT_HOURS = 10.0
WATCHED_HOURS = 50.0
"""How long a repair that did not hold is still mentioned, once the part works."""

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
    diary_hours: float = 0.0
    guessed_hours: float = 0.0
    rising_glitches: tuple[RisingGlitches, ...] = ()
    repairs_not_held: tuple[PlacedRepair, ...] = ()


def status_of(stick: Instrument) -> Status:
    """Sum a stick up."""
    to_do = () if stick.retired else tuple(filter(needs_attention, stick.failures))
    logged_by, since_hours = logged_hours_by(stick), stick.logged_hours - RECENT_HOURS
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
        recent_glitches=sum(
            one.count for one in stick.glitches if logged_by(one.at_hours) >= since_hours
        ),
        notes_to_review=len(stick.notes),
        to_do=to_do,
        diary_hours=stick.diary_hours,
        guessed_hours=stick.guessed_hours,
        rising_glitches=() if stick.retired else tuple(rising_glitches(stick)),
        repairs_not_held=() if stick.retired else repairs_not_held(stick),
    )


def repairs_not_held(stick: Instrument, *, every: bool = False) -> tuple[PlacedRepair, ...]:
    """Those that are recent, or whose part is still in trouble."""
    troubled = {failure.component for failure in stick.failures if needs_attention(failure)}
    since_hours = stick.use_hours - WATCHED_HOURS
    return tuple(
        one
        for one in stick.repairs
        if not one.held
        if every or one.at_hours >= since_hours or one.repair.component in troubled
    )


def keeps_from_playing(failure: Failure) -> bool:
    """For a failure that needs attention: whether the part is known not to work now."""
    return failure.status != "suspected" and (failure.still_faulty or failure.symptom == "reported")


def _state(stick: Instrument, to_do: tuple[Failure, ...]) -> State:
    if stick.retired:
        return "retired"
    if any(map(keeps_from_playing, to_do)):
        return "faulty"
    if any(failure.status != "suspected" for failure in to_do):
        return "watch"
    if to_do or stick.notes:
        return "review"
    return "ok" if stick.runs or stick.use_hours else "no log"
