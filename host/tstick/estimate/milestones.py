"""The figures as they stood while the hours accumulated."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from tstick.domain.components import DEFAULT_GENERATION
from tstick.domain.history import History, Instrument
from tstick.estimate.figures import headline_figures
from tstick.estimate.rates.mix import FleetRates, rates_given
from tstick.estimate.results import Figures, Milestone
from tstick.survival.exposure import Tally, tally

_STEPS = 8


def trace_milestones(
    history: History, rates: FleetRates, performance_hours: float, present: Figures
) -> tuple[Milestone, ...]:
    """Earlier points use constant rates, with today's repair figures and mix of generations.

    Imported lives have no place in time, so they count from the first point after the prediction.
    """

    def milestone(use_hours: float, tallies: Mapping[str, Mapping[str, Tally]]) -> Milestone:
        figures = headline_figures(rates_given(rates, tallies).values(), performance_hours)
        failures = sum(
            tallies[generation].get(name, Tally()).failures
            for generation, one in rates.generations.items()
            for name in one.components
        )
        return Milestone(use_hours, failures, *figures)

    points = [milestone(0.0, {name: {} for name in rates.generations})]
    if rates.is_prediction:
        return tuple(points)
    for reached in _stages(history):
        points.append(milestone(sum(reached.values()), _tallies(history, reached)))
    use_hours = sum(one.use_hours for one in history.instruments)
    seen = [c.seen for one in rates.generations.values() for c in one.components.values()]
    failures = sum(each.failures for each in seen)
    return (*points, Milestone(use_hours, failures, present.pir, present.pmr, present.dmc))


def _stages(history: History) -> Iterator[dict[str, float]]:
    """Each instrument's use hours at even steps of the fleet's, short of the last.

    Runs go in order of the sync that brought them; within a day the sticks advance side by side.
    So do the hours on paper, which come first.
    """
    logged = [
        (
            run.began.latest.toordinal() if run.began.latest else math.inf,
            run.at_hours / one.use_hours,
            one.name,
            run.use_hours,
        )
        for one in history.instruments
        for run in one.runs
        if one.use_hours > 0
    ]
    on_paper = [
        (0, piece, one.name, hours / _STEPS)
        for one in history.instruments
        if (hours := one.diary_hours + one.guessed_hours)
        for piece in range(_STEPS)
    ]
    runs = sorted([*logged, *on_paper])
    step_hours = sum(run[-1] for run in runs) / _STEPS
    reached: defaultdict[str, float] = defaultdict(float)
    passed, step = 0.0, 1
    for *_, name, hours in runs:
        while step < _STEPS and passed + hours > step * step_hours:
            yield {**reached, name: reached[name] + step * step_hours - passed}
            step += 1
        reached[name] += hours
        passed += hours


def _tallies(history: History, reached: Mapping[str, float]) -> dict[str, dict[str, Tally]]:
    found: defaultdict[str, dict[str, Tally]] = defaultdict(dict)

    def add(generation: str, component: str, more: Tally) -> None:
        seen = found[generation].get(component, Tally())
        found[generation][component] = Tally(
            seen.failures + more.failures, seen.exposure_hours + more.exposure_hours
        )

    for life in history.imported_lives:
        add(life.generation or DEFAULT_GENERATION, life.component or "", tally([life]))
    for one in history.instruments:
        if one.name in reached:
            for component, seen in _first_hours(one, reached[one.name]).items():
                add(one.generation, component, seen)
    return found


def _first_hours(instrument: Instrument, use_hours: float) -> dict[str, Tally]:
    """Each component's tally over the instrument's first `use_hours`."""
    failures: Counter[str] = Counter()
    faulty_hours: defaultdict[str, float] = defaultdict(float)
    for failure in instrument.failures:
        if failure.status == "counted" and failure.at_hours <= use_hours:
            failures[failure.component] += 1
            faulty_hours[failure.component] += min(
                failure.faulty_hours, use_hours - failure.at_hours
            )
    in_all: defaultdict[str, float] = defaultdict(float)
    for life in instrument.lives:
        in_all[life.component or ""] += life.hours - life.entry_hours
    return {
        name: Tally(failures[name], min(hours, max(use_hours - faulty_hours[name], 0.0)))
        for name, hours in in_all.items()
    }
