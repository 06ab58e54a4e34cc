"""Everything that the report says about a fleet."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from tstick.domain.handbook import ComponentTable
from tstick.domain.history import History
from tstick.domain.lives import Life
from tstick.errors import TStickError
from tstick.estimate import caveats
from tstick.estimate.bound import find_bound
from tstick.estimate.figures import Rates, series_figures
from tstick.estimate.instruments import estimate_instruments
from tstick.estimate.milestones import trace_milestones
from tstick.estimate.misfits import find_misfits
from tstick.estimate.performances import measure_performances
from tstick.estimate.rates.field_limit import field_limit
from tstick.estimate.rates.generation import GenerationRates
from tstick.estimate.rates.intensity import IntensityEffect
from tstick.estimate.rates.mix import FleetRates, estimate_rates, field_terms
from tstick.estimate.rates.repair_means import currency_of
from tstick.estimate.results import (
    Comparison,
    ComponentEstimate,
    FleetEstimate,
    GenerationEstimate,
    Improvement,
)
from tstick.estimate.targets import judge_targets
from tstick.estimate.trend import laplace_trend
from tstick.survival.fitting import fit_lives
from tstick.survival.life_models import LifeStudy
from tstick.survival.uncertainty import derive


def estimate_fleet(
    history: History,
    table: ComponentTable,
    *,
    performance_hours: float | None = None,
    performances_per_month: float | None = None,
    intensity: float = 1.0,
) -> FleetEstimate:
    """The same arguments always give the same result. What is not given comes from the logs."""
    given = {"length in hours": performance_hours, "number a month": performances_per_month}
    for what, value in given.items():
        if value is not None and not 1e-6 <= value <= 1e6:
            raise TStickError(
                f"Performances cannot have {value:g} as their {what}. Give a number above zero "
                "and at most a million."
            )
    performances = measure_performances(history, performance_hours, performances_per_month)
    hours = performances.hours
    rates = estimate_rates(history, table, intensity)
    figures = series_figures(rates.components.values(), hours)
    generations = {name: _generation(history, name, rates, hours) for name in rates.generations}
    trend = laplace_trend(history.instruments)
    return FleetEstimate(
        is_prediction=rates.is_prediction,
        use_hours=sum(one.use_hours for one in history.instruments),
        failures=sum(one.failures for one in generations.values()),
        performances=performances,
        figures=figures,
        targets=judge_targets(rates, hours),
        components=_components(rates.components, rates.generations, rates.intensity),
        improvements=_improvements(rates.components, hours),
        generations=generations,
        comparison=_compare(rates),
        intensity=rates.intensity.summary,
        trend=trend,
        instruments=estimate_instruments(history, rates, performances),
        milestones=trace_milestones(history, rates, hours, figures),
        assumptions=tuple(caveats.assumptions(history, rates, performances)),
        gaps=tuple(caveats.gaps(history, table, rates)),
        bound=find_bound(history, rates, hours),
        misfits=tuple(find_misfits(history, rates, generations, trend)),
        currency=currency_of(history, table),
    )


def _generation(
    history: History, name: str, fleet: FleetRates, performance_hours: float
) -> GenerationEstimate:
    sticks = [one for one in history.instruments if one.generation == name]
    rates = fleet.generations[name]
    watched = rates.watched.values()
    return GenerationEstimate(
        name=name,
        share=rates.share,
        instruments=len(sticks),
        use_hours=sum(one.use_hours for one in sticks),
        failures=sum(one.seen.failures for one in rates.components.values()),
        is_prediction=rates.is_prediction,
        figures=series_figures(rates.components.values(), performance_hours),
        components=_components(
            rates.components, {name: replace(rates, share=1.0)}, fleet.intensity
        ),
        studies={
            component: _study(tuple(life for stick in watched for life in stick.lives(component)))
            for component, one in rates.components.items()
            if not one.seen.is_empty
        },
        sticks_differ=rates.differences.shown,
        dispersion=rates.bursts.dispersion,
    )


@lru_cache(maxsize=24)
def _study(lives: tuple[Life, ...]) -> LifeStudy:
    """An entry changes the lives of one component, so the next estimate need fit only those."""
    return fit_lives(lives)


def _components(
    mixed: Mapping[str, Rates],
    generations: Mapping[str, GenerationRates],
    intensity: IntensityEffect,
) -> dict[str, ComponentEstimate]:
    all_rates = sum(one.rate_per_hour.value for one in mixed.values())
    all_costs = sum(one.cost_per_hour.value for one in mixed.values())
    estimates = {}
    for name, rates in mixed.items():
        each = [
            (label, one.share, one.components[name])
            for label, one in generations.items()
            if name in one.components
        ]
        used = {label: one for label, share, one in each if share}
        aged = [one for one in used.values() if one.basis in ("wear-out", "early failure")]
        updated = [one for one in used.values() if one.basis != "prediction"]
        rate = rates.rate_per_hour.estimate()
        if rate.value:
            limit = field_limit(field_terms(generations, intensity, name))
            rate = replace(rate, high=max(rate.high, limit))
        estimates[name] = ComponentEstimate(
            name=name,
            predicted_rate_per_hour=sum(s * one.prediction.rate_per_hour for _, s, one in each),
            rate_per_hour=rate,
            failures=sum(one.seen.failures for *_, one in each),
            exposure_hours=sum(one.seen.exposure_hours for *_, one in each),
            basis=(aged or updated or list(used.values()))[0].basis,
            reason=_by_generation([(label, one.reason) for label, one in used.items()]),
            repair_hours=rates.repair_hours.estimate(),
            repair_cost=rates.repair_cost.estimate(),
            repairs_recorded=sum(one.repairs_recorded for *_, one in each),
            pir_share=rates.rate_per_hour.value / all_rates,
            dmc_share=rates.cost_per_hour.value / all_costs if all_costs else 0.0,
            rate_source=_by_generation(
                [(g, one.prediction.rate_source) for g, one in used.items()]
            ),
            repair_source=_by_generation(
                [(g, one.prediction.repair_source) for g, one in used.items()]
            ),
        )
    return estimates


def _by_generation(sentences: Sequence[tuple[str, str]]) -> str:
    if len({sentence for _, sentence in sentences}) == 1:
        return sentences[0][1]
    return " ".join(f"{generation.upper()}: {sentence}" for generation, sentence in sentences)


def _improvements(
    components: Mapping[str, Rates], performance_hours: float
) -> tuple[Improvement, ...]:
    largest = np.argmax([one.rate_per_hour.draws for one in components.values()], axis=0)
    found = [
        Improvement(
            component=name,
            pir_saved=derive(lambda r: performance_hours * r / 2, one.rate_per_hour).estimate(),
            dmc_saved=derive(lambda cost: cost / 2, one.cost_per_hour).estimate(),
            chance_largest=float(np.mean(largest == index)),
        )
        for index, (name, one) in enumerate(components.items())
    ]
    return tuple(sorted(found, key=lambda one: -one.pir_saved.value))


def _compare(rates: FleetRates) -> Comparison | None:
    """The two newest generations that have field data. Two predictions would show nothing."""
    names = [name for name, one in rates.generations.items() if not one.is_prediction]
    if len(names) < 2:
        return None
    older, newer = names[-2:]
    ratio = derive(np.divide, *(rates.generations[name].rate_per_hour for name in (newer, older)))
    found = ratio.estimate()
    return Comparison(
        newer=newer,
        older=older,
        rate_ratio=found,
        chance_newer_is_better=float(np.mean(ratio.draws < 1)),
        verdict="better" if found.high < 1 else "worse" if found.low > 1 else "not yet shown",
    )
