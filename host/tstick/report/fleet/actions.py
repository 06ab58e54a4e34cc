"""What to do, most urgent first."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, get_args

from tstick.domain.history import History, Instrument
from tstick.domain.numbers import counted, interval, number, percent
from tstick.estimate.results import BatteryFade, FleetEstimate, Forecast
from tstick.history.advice import headline, needs_attention, next_step
from tstick.history.glitch_trend import rising_glitches
from tstick.maintenance.fleet_status import repairs_not_held
from tstick.report.drawing.amounts import money
from tstick.report.fleet.contents import Report

Kind = Literal[
    "open failure",
    "suspected",
    "repair did not hold",
    "weak stick",
    "rising glitches",
    "tired battery",
    "to review",
    "best gain",
]
BATTERY_NOTICE_HOURS = 100
"""A battery is tired if it may cross a limit within this much use."""


@dataclass(frozen=True)
class Action:
    """`instrument` is empty for advice to the whole fleet."""

    kind: Kind
    instrument: str
    text: str


def actions(report: Report) -> list[Action]:
    found = [
        action
        for stick in report.history.instruments
        if not stick.retired
        for action in _for_instrument(stick, report.estimate)
    ]
    found.sort(key=lambda action: get_args(Kind).index(action.kind))
    return [*found, *_best_gains(report.estimate, report.history)]


def _for_instrument(stick: Instrument, fleet: FleetEstimate) -> Iterator[Action]:
    for failure in filter(needs_attention, stick.failures):
        kind: Kind = "suspected" if failure.status == "suspected" else "open failure"
        yield Action(kind, stick.name, f"{headline(failure)}. {next_step(failure)}")
    for part, times in Counter(one.repair.component for one in repairs_not_held(stick)).items():
        yield Action(
            "repair did not hold",
            stick.name,
            f"{part}: the fault was back soon after {counted(times, 'repair')}. The cause may lie "
            "elsewhere, so look at its wiring and mounting too.",
        )
    yield from _weak_stick(stick, fleet)
    for rise in rising_glitches(stick):
        yield Action(
            "rising glitches",
            stick.name,
            f"{rise.component}: {counted(rise.recent, 'glitch')} in the last "
            f"{number(rise.recent_hours)} use hours, against {rise.earlier} in the "
            f"{number(rise.earlier_hours)} before. Look at it before it fails.",
        )
    if stick.name in fleet.instruments:
        battery = fleet.instruments[stick.name].battery
        soon = (one for one in (battery.worn, battery.too_short) if one)
        if any(one.reached or one.hours.value <= BATTERY_NOTICE_HOURS for one in soon):
            yield Action(
                "tired battery", stick.name, f"{battery_outlook(battery)} Have a new cell at hand."
            )
    if stick.notes:
        notes = counted(len(stick.notes), "inventory note")
        yield Action("to review", stick.name, f"{notes} to settle with `tstick review`.")


def _weak_stick(stick: Instrument, fleet: FleetEstimate) -> Iterator[Action]:
    own, kind = fleet.instruments.get(stick.name), fleet.generations.get(stick.generation)
    if not (own and own.rate_per_hour and kind and kind.sticks_differ):
        return
    usual = kind.figures.rate_per_hour.value
    if own.rate_per_hour.low > usual:
        yield Action(
            "weak stick",
            stick.name,
            f"With {counted(own.counted_failures, 'failure')} in {number(own.exposure_hours, 3)} "
            f"hours, it fails about {number(own.rate_per_hour.value / usual)} times as often as "
            f"the average {kind.name.upper()}. Overhaul it, or keep it off the stage.",
        )


def battery_outlook(battery: BatteryFade) -> str:
    """The cell's state and when it will cross each limit, or nothing if neither is known."""
    state = []
    if battery.capacity_share is not None:
        state.append(f"holds {100 * battery.capacity_share:.0f} % of its design capacity")
    if battery.runtime_hours is not None:
        state.append(f"lasts about {number(battery.runtime_hours)} hours on a charge")
    sentences = [f"The battery {' and '.join(state)}."] if state else []
    if battery.worn:
        sentences.append(_crossing(battery.worn, "is worn out", "reach 80 %"))
    worn_out = battery.worn is not None and battery.worn.reached
    if battery.too_short and (battery.too_short.reached or not worn_out):
        sentences.append(
            _crossing(battery.too_short, "no longer lasts a show", "stop lasting a show")
        )
    return " ".join(sentences)


def _crossing(forecast: Forecast, now: str, later: str) -> str:
    if forecast.reached:
        return f"It {now}."
    if forecast.earliest and forecast.latest:
        return f"It should {later} between {forecast.earliest} and {forecast.latest}."
    if forecast.earliest:
        return f"It should not {later} before {forecast.earliest}."
    return f"It should not {later} within {number(forecast.hours.low)} use hours."


def _best_gains(fleet: FleetEstimate, history: History) -> Iterator[Action]:
    if not fleet.improvements:
        return
    best = fleet.improvements[0]
    cheapest = max(fleet.improvements, key=lambda one: one.dmc_saved.value)
    on_record = sum(
        one.component == best.component and one.status != "dismissed" for one in history.failures
    )
    if fleet.components[best.component].failures:
        basis = "Halving"
    elif on_record:
        are = "is" if on_record == 1 else "are"
        failures = counted(on_record, f"{best.component} failure")
        basis = f"{failures} {are} on record, though in no rate yet. By the table, halving"
    else:
        basis = f"No {best.component} failure is on record, but by the table halving"
    text = (
        f"{basis} the {best.component} rate buys most PIR: it takes off "
        f"{percent(best.pir_saved.value)} ({interval(best.pir_saved, percent)}). The chance that "
        f"{best.component} really fails most often is {percent(best.chance_largest)}. "
    )
    saved = cheapest.dmc_saved
    saving = f"{money(saved.value, fleet.currency)} an hour ({interval(saved)})"
    if cheapest is best:
        text += f"It also buys most DMC: {saving}."
    else:
        text += f"Halving the {cheapest.component} rate buys most DMC: {saving}."
    yield Action("best gain", "", text)
