"""The fleet's rates with their joint draws: what the report summarises and a plan simulates."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tstick.domain.components import DEFAULT_GENERATION
from tstick.domain.handbook import ComponentTable
from tstick.domain.history import History
from tstick.errors import TStickError
from tstick.estimate.figures import Rates
from tstick.estimate.rates.field_limit import Term, held_to_limit
from tstick.estimate.rates.generation import GenerationRates, estimate_generation
from tstick.estimate.rates.intensity import IntensityEffect, measure_intensity
from tstick.estimate.rates.repair_means import repair_means
from tstick.estimate.rates.update import update_rates
from tstick.estimate.rates.watched import watched_sticks
from tstick.survival.exposure import Tally, tally
from tstick.survival.uncertainty import Sampled, derive, total


@dataclass(frozen=True)
class FleetRates:
    """`components` mixes the generations by their shares."""

    components: Mapping[str, Rates]
    generations: Mapping[str, GenerationRates]
    intensity: IntensityEffect

    @property
    def rate_per_hour(self) -> Sampled:
        return total(one.rate_per_hour for one in self.components.values())

    @property
    def is_prediction(self) -> bool:
        return all(one.is_prediction for one in self.generations.values() if one.share)

    @property
    def sticks_differ(self) -> bool:
        return any(one.differences.shown for one in self.generations.values())


def estimate_rates(history: History, table: ComponentTable, intensity: float = 1.0) -> FleetRates:
    """Each generation from its own data, at `intensity` times the fleet's average playing."""
    if not 0.01 <= intensity <= 100:
        raise TStickError(
            f"An intensity of {intensity:g} is out of range. Give 0.01 to 100, where 1 is the "
            "fleet's average playing."
        )
    effect = measure_intensity(history, intensity)
    generations = {}
    for name, share in _shares(history).items():
        predictions = table.for_generation(name)
        if not any(row.rate_per_hour for row in predictions.values()):
            raise TStickError(
                f"{table.source or 'The component table'}: every rate for {name} is zero. "
                "Give at least one component a rate."
            )
        watched, repairs = watched_sticks(history, name), repair_means(history, table, name)
        generations[name] = estimate_generation(name, share, watched, predictions, repairs, effect)
    mixed = _mix([(one.share, one.components) for one in generations.values()])
    if sum(bool(one.share) for one in generations.values()) > 1:
        terms = {name: field_terms(generations, effect, name) for name in mixed}
        held = held_to_limit({name: one.rate_per_hour for name, one in mixed.items()}, terms)
        mixed = {name: replace(one, rate_per_hour=held[name]) for name, one in mixed.items()}
    return FleetRates(mixed, generations, effect)


def field_terms(
    generations: Mapping[str, GenerationRates], intensity: IntensityEffect, component: str
) -> list[Term]:
    """The counts behind a component's rate in a mix of these generations."""
    return [
        (one.share * intensity.what_if(component).value, one.components[component].seen)
        for one in generations.values()
        if component in one.components
    ]


def rates_given(
    rates: FleetRates, tallies: Mapping[str, Mapping[str, Tally]], may_wear: bool = False
) -> Mapping[str, Rates]:
    """The same fleet at the constant rates that other tallies, by generation, would give.

    Wherever there are data, today's doubts about bursts and hours still hold. With `may_wear`, so
    does that about wear-out, which is taken to fade as failure-free hours are added.
    """
    weighted = []
    for generation, now in rates.generations.items():
        if not now.share:
            continue
        handbook = {name: one.prediction.rate_per_hour for name, one in now.components.items()}
        seen = {name: tallies[generation].get(name, Tally()) for name in handbook}
        updated = update_rates(handbook, seen, generation, now.bursts.dispersion)
        terms = {name: [(1.0, one)] for name, one in seen.items()}
        updated = held_to_limit(updated, terms, now.bursts.dispersion)
        doubts = [now.in_play] if tallies[generation] else []
        components = {}
        for name, one in now.components.items():
            factors = [rates.intensity.what_if(name), *doubts]
            if may_wear and one.seen.exposure_hours:
                left = one.seen.exposure_hours / seen[name].exposure_hours
                factors.append(Sampled(1.0, one.wear_doubt.draws**left))
            rate = derive(
                lambda first, *rest: math.prod(rest, start=first), updated[name], *factors
            )
            components[name] = Rates(rate, one.repair_hours, one.repair_cost)
        weighted.append((now.share, components))
    return _mix(weighted)


def _shares(history: History) -> dict[str, float]:
    """By use hours in service; failing those, by imported exposure; failing that, the commonest."""
    sticks = Counter(one.generation for one in history.instruments)
    imported = [(life.generation or DEFAULT_GENERATION, life) for life in history.imported_lives]
    names = sorted({*sticks, *(name for name, _ in imported)}) or [DEFAULT_GENERATION]
    played = [one for one in history.instruments if one.use_hours]
    played = [one for one in played if not one.retired] or played
    weights = [sum(one.use_hours for one in played if one.generation == name) for name in names]
    if not any(weights):
        weights = [
            tally(life for of, life in imported if of == name).exposure_hours for name in names
        ]
    if not any(weights):
        commonest = max(names, key=lambda name: (sticks[name], name == DEFAULT_GENERATION))
        weights = [float(name == commonest) for name in names]
    return {name: weight / sum(weights) for name, weight in zip(names, weights, strict=True)}


def _mix(weighted: Sequence[tuple[float, Mapping[str, Rates]]]) -> Mapping[str, Rates]:
    used = [(share, components) for share, components in weighted if share]
    if len(used) == 1:
        return used[0][1]
    names = dict.fromkeys(name for _, components in used for name in components)
    return {
        name: _mix_component([(share, each[name]) for share, each in used if name in each])
        for name in names
    }


def _mix_component(weighted: Sequence[tuple[float, Rates]]) -> Rates:
    """Repairs are weighted by how often each generation needs them, so the formulas still hold."""
    rates = [
        Sampled(s * one.rate_per_hour.value, s * one.rate_per_hour.draws) for s, one in weighted
    ]
    rate = total(rates)
    if not rate.value:
        return weighted[0][1]

    def mean(figures: Sequence[Sampled]) -> Sampled:
        terms = (derive(np.multiply, *pair) for pair in zip(rates, figures, strict=True))
        return derive(np.divide, total(terms), rate)

    return Rates(
        rate,
        mean([one.repair_hours for _, one in weighted]),
        mean([one.repair_cost for _, one in weighted]),
    )
