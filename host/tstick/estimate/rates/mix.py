"""The fleet's rates with their joint draws: what the report summarises and a plan simulates."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from tstick.domain.components import DEFAULT_GENERATION
from tstick.domain.handbook import ComponentTable
from tstick.domain.history import History
from tstick.errors import TStickError
from tstick.estimate.figures import Rates
from tstick.estimate.rates.component_rates import ComponentRates, estimate_components
from tstick.estimate.rates.intensity import IntensityEffect, measure_intensity
from tstick.estimate.rates.update import update_rates
from tstick.survival.exposure import Tally, tally
from tstick.survival.uncertainty import Sampled, derive, total


@dataclass(frozen=True)
class GenerationRates:
    """One generation, and its weight in the fleet."""

    share: float
    components: Mapping[str, ComponentRates]

    @property
    def rate_per_hour(self) -> Sampled:
        return total(one.rate_per_hour for one in self.components.values())

    @property
    def is_prediction(self) -> bool:
        return all(one.seen.is_empty for one in self.components.values())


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
        components = estimate_components(history, name, predictions, effect)
        generations[name] = GenerationRates(share, components)
    mixed = _mix([(one.share, one.components) for one in generations.values()])
    return FleetRates(mixed, generations, effect)


def rates_given(
    rates: FleetRates, tallies: Mapping[str, Mapping[str, Tally]]
) -> Mapping[str, Rates]:
    """The same fleet at the constant rates that other tallies, by generation, would give."""
    effect = rates.intensity
    weighted = []
    for generation, now in rates.generations.items():
        handbook = {name: one.prediction.rate_per_hour for name, one in now.components.items()}
        updated = update_rates(handbook, tallies[generation], generation)
        components = {
            name: Rates(
                derive(np.multiply, updated[name], effect.multiplier(name, effect.summary.level)),
                one.repair_hours,
                one.repair_cost,
            )
            for name, one in now.components.items()
        }
        weighted.append((now.share, components))
    return _mix(weighted)


def _shares(history: History) -> dict[str, float]:
    """By logged use hours; failing those, by imported exposure; failing that, the commonest."""
    sticks = Counter(one.generation for one in history.instruments)
    imported = [(life.generation or DEFAULT_GENERATION, life) for life in history.imported_lives]
    names = sorted({*sticks, *(name for name, _ in imported)}) or [DEFAULT_GENERATION]
    weights = [
        sum(one.use_hours for one in history.instruments if one.generation == name)
        for name in names
    ]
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
