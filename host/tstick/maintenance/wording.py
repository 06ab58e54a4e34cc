"""Entries, failures and dates as short phrases for the terminal."""

from tstick.domain.days import local_day
from tstick.domain.entries import (
    Content,
    InstrumentFacts,
    LifeTable,
    Note,
    Played,
    Repair,
    ReportedFailure,
    Review,
    WeeklyUse,
)
from tstick.domain.history import Failure, Instrument, Period, PlacedRepair
from tstick.domain.numbers import counted

_DONE = {"repair": "repaired", "replace": "replaced", "preventive": "replaced before it failed"}


def describe_entry(content: Content) -> str:
    """What an entry says, without its instrument."""
    details: list[str | None]
    match content:
        case ReportedFailure():
            fixed = f"fixed {local_day(content.fixed_on)}" if content.fixed_on else "since fixed"
            details = [f"{content.component} failed", *_when(content), content.note]
            details.append(fixed if content.fixed else None)
        case Repair():
            details = [
                f"{content.component} {_DONE[content.action]}",
                *_when(content),
                _figure("{:g} h of work", content.repair_hours),
                _figure(f"cost {{:g}} {content.currency}".strip(), content.cost),
                content.note,
            ]
        case Played():
            details = [f"played {content.hours:g} h", str(local_day(content.when)), content.note]
        case WeeklyUse():
            details = [
                f"about {content.hours_per_week:g} h a week since {local_day(content.when)}",
                f"until {local_day(content.until)}" if content.until else None,
            ]
        case Review():
            blame = f" as {content.component}" if content.component else ""
            details = [f"{content.verdict} {content.target_id}{blame}", content.note]
        case InstrumentFacts():
            details = [
                content.name and f"named {content.name}",
                content.generation,
                _figure("{:g} earlier hours", content.earlier_hours),
                {True: "retired", False: "in service", None: None}[content.retired],
            ]
        case Note():
            details = [content.text, str(local_day(content.when)) if content.when else None]
        case LifeTable():
            details = [f"{content.source}: {describe_table(content)}"]
    return ", ".join(filter(None, details)) or "in the fleet"


def describe_use(stick: Instrument) -> str:
    """A stick's use hours, and how they are known."""
    if not (stick.diary_hours or stick.guessed_hours):
        return f"{stick.use_hours:,.1f} logged use hours"
    sources = {
        "logged": stick.logged_hours,
        "from a diary": stick.diary_hours,
        "guessed": stick.guessed_hours,
    }
    parts = ", ".join(f"{hours:,.1f} {how}" for how, hours in sources.items() if round(hours, 1))
    return f"{stick.use_hours:,.1f} use hours" + (f" ({parts})" if parts else "")


def describe_table(table: LifeTable) -> str:
    """Its size and components, as a phrase."""
    count = sum(life.count for life in table.lives)
    lives = "1 life" if count == 1 else f"{count:,} lives"
    failures = counted(sum(life.count for life in table.lives if life.failed), "failure")
    components = ", ".join(sorted({life.component or "" for life in table.lives}))
    return f"{lives} with {failures} ({components})"


def describe_not_held(placed: PlacedRepair) -> str:
    """A repair that did not hold, as a phrase."""
    repair = placed.repair
    return f"{repair.component}: the repair of {local_day(repair.when)} did not hold ({placed.id})"


def describe_period(period: Period) -> str:
    """The day, or the days between which something happened."""
    first, last = (moment and local_day(moment) for moment in (period.earliest, period.latest))
    if first and last:
        return str(first) if first == last else f"{first} to {last}"
    return f"by {last}" if last else f"from {first}" if first else "unknown"


def failure_state(failure: Failure) -> str:
    """Where a failure stands, in a word."""
    if failure.status in ("suspected", "dismissed"):
        return failure.status
    return {None: "open", "repair": "repaired", "recovery": "recovered"}[failure.closed_by]


def _when(event: ReportedFailure | Repair) -> list[str | None]:
    return [str(local_day(event.when)), _figure("at {:g} use hours", event.at_hours)]


def _figure(form: str, value: float | None) -> str | None:
    return None if value is None else form.format(value)
