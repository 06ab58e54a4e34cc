"""Which sticks are fit for tonight, and why not."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from tstick.domain.components import COMPONENTS
from tstick.domain.history import Failure, Instrument
from tstick.domain.numbers import counted, interval, percent
from tstick.estimate.battery import charge_falls_short
from tstick.estimate.results import FleetEstimate
from tstick.maintenance.fleet_status import Status, keeps_from_playing, status_of
from tstick.report.drawing.amounts import chance
from tstick.report.fleet.actions import Action, actions
from tstick.report.fleet.contents import Report
from tstick.report.fleet.headlines import Line

Fitness = Literal["not fit", "check first", "unknown", "fit", "retired"]
"""Worst first. `fit` says only that the record shows nothing against the stick."""

_LEAST_TELLING_CHANCE = 0.01
_WARNINGS: dict[str, tuple[Fitness, str]] = {
    "repair did not hold": ("check first", "A repair did not hold."),
    "weak stick": ("check first", "It fails more often than the others."),
    "rising glitches": ("check first", "Its glitches are coming faster."),
    "tired battery": ("fit", "Its battery is wearing out."),
}


@dataclass(frozen=True)
class Readiness:
    """One stick as of its last sync. `reasons` are sentences, the gravest first."""

    status: Status
    fitness: Fitness
    reasons: tuple[str, ...]
    warnings: tuple[Action, ...]
    """The report's advice on what has not failed yet."""
    next_show: Line | None


def tonight(report: Report) -> dict[str, Readiness]:
    """Every stick by its name, the least fit first."""
    warnings: dict[str, list[Action]] = {}
    for action in actions(report):
        if action.kind in _WARNINGS:
            warnings.setdefault(action.instrument, []).append(action)
    found = [
        _readiness(stick, report.estimate, warnings.get(stick.name, ()))
        for stick in report.history.instruments
    ]
    found.sort(key=lambda one: (_rank(one.fitness), one.status.name.casefold()))
    return {one.status.name: one for one in found}


def what_happened(failure: Failure) -> str:
    """A failure as the start of a sentence, with no part's short name in it."""
    by_a_person = failure.symptom in ("reported", "repaired")
    text = f"{COMPONENTS[failure.component]}: " * by_a_person + failure.description
    return text[:1].upper() + text[1:]


def _readiness(stick: Instrument, fleet: FleetEstimate, warnings: Sequence[Action]) -> Readiness:
    status = status_of(stick)
    if stick.retired:
        return Readiness(status, "retired", (), (), None)
    found = sorted(
        dict.fromkeys(_reasons(stick, status, fleet, warnings)), key=lambda one: _rank(one[0])
    )
    return Readiness(
        status,
        found[0][0] if found else "fit",
        tuple(text for _, text in found),
        tuple(warnings),
        next_show(stick, fleet),
    )


def _reasons(
    stick: Instrument, status: Status, fleet: FleetEstimate, warnings: Sequence[Action]
) -> Iterator[tuple[Fitness, str]]:
    for failure in status.to_do:
        if keeps_from_playing(failure):
            yield "not fit", f"{what_happened(failure)}."
        elif failure.status == "suspected":
            yield "check first", f"{what_happened(failure)}. This is only suspected."
        else:
            yield "check first", f"{what_happened(failure)}. No repair is on record."
    if status.notes_to_review:
        yield "check first", f"It has {counted(status.notes_to_review, 'note')} to review."
    if not stick.runs:
        yield "unknown", "No log of it has been seen."

    own = fleet.instruments.get(stick.name)
    too_short = own and own.battery.too_short and own.battery.too_short.reached
    if too_short:
        yield "not fit", "Its battery no longer lasts a show."
    elif (charge := stick.battery_percent) is not None:
        runtime_hours = own.battery.runtime_hours if own else None
        left_hours = None if runtime_hours is None else runtime_hours * charge / 100
        if charge_falls_short(charge, left_hours, fleet.performances.hours):
            yield "check first", f"Its battery was at {charge} %. Charge it."
    yield from (
        _WARNINGS[one.kind] for one in warnings if not (too_short and one.kind == "tired battery")
    )


def next_show(stick: Instrument, fleet: FleetEstimate) -> Line | None:
    """The chance that no new failure begins in one performance, claiming no more than is known."""
    if not (own := fleet.instruments.get(stick.name)):
        return None
    lasts, name = own.next_show_chance, "Lasts the next show"
    if fleet.bound and lasts.low < _LEAST_TELLING_CHANCE:
        return Line(name, "not known yet", f"{percent(0)} to {chance(lasts.high)}")
    if fleet.bound:
        return Line(name, percent(lasts.low), interval(lasts, chance), "at least")
    return Line(name, chance(lasts.value), interval(lasts, chance))


def _rank(fitness: Fitness) -> int:
    return get_args(Fitness).index(fitness)
