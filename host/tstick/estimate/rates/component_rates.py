"""One generation's components: the rate, life and repairs of each."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv

from tstick.domain.components import DEFAULT_GENERATION
from tstick.domain.handbook import Prediction
from tstick.domain.history import History
from tstick.domain.lives import Life
from tstick.estimate.figures import Rates
from tstick.estimate.rates.ageing import LEAST_FAILURES, Ageing, expected_failures, judge_ageing
from tstick.estimate.rates.intensity import IntensityEffect
from tstick.estimate.rates.repair_means import learn_mean
from tstick.estimate.rates.shared_wear import judge_shared_wear
from tstick.estimate.rates.update import update_rates
from tstick.estimate.results import Basis
from tstick.survival.exposure import Tally, tally
from tstick.survival.life_table import ages_of
from tstick.survival.uncertainty import DRAWS, Sampled, derive, generator, total

_MOST_AGES = 100
"""More parts in service than this are represented by as many quantiles of their ages."""


@dataclass(frozen=True)
class ComponentRates(Rates):
    """Also the Weibull life, which has shape 1 where the rate is constant, and the evidence."""

    shape: Sampled
    scale_hours: Sampled
    ages_hours: tuple[float, ...]
    """Of the parts in service."""
    basis: Basis
    reason: str
    prediction: Prediction
    seen: Tally
    repairs_recorded: int


def lives_by_component(history: History, generation: str) -> dict[str, list[Life]]:
    found = defaultdict(list)
    for life in history.lives:
        if life.component and (life.generation or DEFAULT_GENERATION) == generation:
            found[life.component].append(life)
    return dict(found)


def estimate_components(
    history: History,
    generation: str,
    predictions: Mapping[str, Prediction],
    intensity: IntensityEffect,
) -> dict[str, ComponentRates]:
    """The fitted hazard where the lives show ageing, and otherwise the updated constant rate."""
    lives = lives_by_component(history, generation)
    tallies = {name: tally(lives.get(name, ())) for name in predictions}
    handbook = {name: row.rate_per_hour for name, row in predictions.items()}
    constant = update_rates(handbook, tallies, generation)
    in_service = {name: _ages_in_service(history, generation, name) for name in predictions}
    findings = _judge_all(lives, tallies, in_service, generation)
    no_data = all(seen.is_empty for seen in tallies.values())
    fixes = [
        placed.repair
        for one in history.instruments
        for placed in one.repairs
        if one.generation == generation and placed.repair.action != "preventive"
    ]

    components = {}
    for name, row in predictions.items():
        ages_hours = in_service[name]
        ageing, finding = findings[name]
        basis: Basis
        if ageing and ages_hours:
            basis = ageing.kind
            reason = f"{finding} The rate is the fitted hazard at the ages of the parts in service."
            shape, scale_hours = ageing.shape, ageing.scale_hours
            hazard = _mean_hazard(shape, scale_hours, ages_hours)
            rate = derive(np.maximum, hazard, _least_shown(tallies[name], f"{generation} {name}"))
            if rate.value > hazard.value:
                reason = (
                    f"{finding} The fitted hazard at the ages of the parts in service is lower "
                    "than these hours can show, so the rate is the least that they can."
                )
        else:
            basis = "prediction" if no_data else "constant"
            if ageing:
                finding += " But no part of known age is in service."
            reason = _constant_reason(no_data, tallies[name], finding)
            rate, shape = constant[name], Sampled.exactly(1.0)
            scale_hours = derive(np.reciprocal, rate)
        harder = intensity.multiplier(name, intensity.summary.level)
        own = [fix for fix in fixes if fix.component == name]
        hours = [fix.repair_hours for fix in own if fix.repair_hours is not None]
        costs = [fix.cost for fix in own if fix.cost is not None]
        components[name] = ComponentRates(
            rate_per_hour=derive(np.multiply, rate, harder),
            repair_hours=learn_mean(row.repair_hours, hours, f"{name} hours"),
            repair_cost=learn_mean(row.repair_cost, costs, f"{name} cost"),
            shape=shape,
            scale_hours=derive(lambda s, m, b: s * m ** (-1 / b), scale_hours, harder, shape),
            ages_hours=ages_hours,
            basis=basis,
            reason=reason,
            prediction=row,
            seen=tallies[name],
            repairs_recorded=sum((fix.repair_hours, fix.cost) != (None, None) for fix in own),
        )
    return components


def _judge_all(
    lives: Mapping[str, Sequence[Life]],
    tallies: Mapping[str, Tally],
    in_service: Mapping[str, Sequence[float]],
    generation: str,
) -> dict[str, tuple[Ageing | None, str]]:
    """Each component on its own, then together those that showed nothing."""
    tests = sum(seen.failures >= LEAST_FAILURES for seen in tallies.values())
    alone = {
        name: judge_ageing(lives.get(name, ()), tests, f"{generation} {name}") for name in tallies
    }
    rest = {
        name: ages_of(lives[name])
        for name, seen in tallies.items()
        if seen.failures and seen.exposure_hours and in_service[name] and not alone[name][0]
    }
    wears = any(ageing and ageing.kind == "wear-out" for ageing, _ in alone.values())
    return {**alone, **judge_shared_wear(rest, wears, generation)}


def _constant_reason(no_data: bool, seen: Tally, finding: str) -> str:
    if no_data:
        return "There are no field data, so this is the table's prediction."
    if seen.is_empty:
        return "It has no field data of its own, so the prediction follows the other components."
    if not seen.failures:
        return "It has not failed, so the rate is the prediction, updated and taken as constant."
    return f"{finding} The rate is taken as constant."


def _mean_hazard(shape: Sampled, scale_hours: Sampled, ages_hours: Sequence[float]) -> Sampled:
    # Over the next hour, since with early failure the hazard at age zero is infinite.
    hazards = total(expected_failures(shape, scale_hours, age, 1.0) for age in ages_hours)
    return derive(lambda summed: summed / len(ages_hours), hazards)


def _least_shown(seen: Tally, stream: str) -> Sampled:
    """The rate of a cause that has not struck in all the hours seen, under Jeffreys's prior.

    A steep Weibull curve puts young parts at 1e-30 an hour, which no data could support.
    """
    counts = Sampled(
        float(gammaincinv(0.5, 0.5)), generator(stream, "least").gamma(0.5, size=DRAWS)
    )
    return derive(lambda count: count / seen.exposure_hours, counts)


def _ages_in_service(history: History, generation: str, component: str) -> tuple[float, ...]:
    """The fleet's working parts or, where it has none, the survivors in imported life tables."""
    fitted = [
        (part.age_hours, 1)
        for one in history.instruments
        if one.generation == generation and not one.retired
        if (part := one.parts.get(component)) and not part.faulty
    ]
    parts = fitted or [
        (life.hours, life.count)
        for life in history.imported_lives
        if (life.generation or DEFAULT_GENERATION) == generation
        if life.component == component and not life.failed
    ]
    if not parts:
        return ()
    ages, counts = np.array(sorted(parts), dtype=float).T
    wanted = int(min(counts.sum(), _MOST_AGES))
    places = (np.arange(wanted) + 0.5) / wanted * counts.sum()
    return tuple(ages[np.searchsorted(np.cumsum(counts), places)].tolist())
