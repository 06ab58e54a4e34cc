"""One generation's components: the rate, life and repairs of each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv

from tstick.domain.handbook import Prediction
from tstick.domain.lives import Life
from tstick.estimate.figures import Rates
from tstick.estimate.rates.ageing import Ageing, Finding, Lived, judge_ageing
from tstick.estimate.rates.bursts import Bursts, measure_bursts, outside_bursts
from tstick.estimate.rates.differences import Differences, Record, measure_differences
from tstick.estimate.rates.field_limit import held_to_limit
from tstick.estimate.rates.hazards import mean_hazard, past_failures
from tstick.estimate.rates.intensity import IntensityEffect
from tstick.estimate.rates.paper_hours import true_over_stated
from tstick.estimate.rates.repair_means import RepairMeans
from tstick.estimate.rates.shapes import weigh_shapes
from tstick.estimate.rates.unseen_wear import NO_WEAR, unseen_wear
from tstick.estimate.rates.update import update_rates
from tstick.estimate.rates.watched import Watched, in_service, total_seen
from tstick.estimate.results import Basis
from tstick.survival.exposure import Tally
from tstick.survival.uncertainty import DRAWS, Sampled, derive, generator, total


@dataclass(frozen=True)
class ComponentRates(Rates):
    """Also the Weibull life, whose shape has the value 1 at a constant rate, and the evidence."""

    shape: Sampled
    scale_hours: Sampled
    ages_hours: tuple[float, ...]
    """Of the parts in service."""
    basis: Basis
    reason: str
    prediction: Prediction
    seen: Tally
    repairs_recorded: int
    wear_doubt: Sampled
    """The factor by which wear-out that no test has shown may have changed a constant rate."""


@dataclass(frozen=True)
class GenerationRates:
    """One generation, and its weight in the fleet. Its rates are the average stick's in play."""

    share: float
    components: Mapping[str, ComponentRates]
    watched: Mapping[str | None, Watched]
    differences: Differences
    bursts: Bursts
    hours_ratio: Sampled
    """The hours really played over those on record."""

    @property
    def rate_per_hour(self) -> Sampled:
        return total(one.rate_per_hour for one in self.components.values())

    @property
    def is_prediction(self) -> bool:
        return all(one.seen.is_empty for one in self.components.values())

    @property
    def in_play(self) -> Sampled:
        """From a rate in the hours on record to the rate in the coming shows."""
        return derive(np.divide, self.differences.play_factor, self.hours_ratio)


def estimate_generation(
    name: str,
    share: float,
    watched: Sequence[Watched],
    predictions: Mapping[str, Prediction],
    repairs: Mapping[str, RepairMeans],
    intensity: IntensityEffect,
) -> GenerationRates:
    """The fitted hazard where the lives show ageing, and otherwise the updated constant rate."""
    bursts = measure_bursts(watched, predictions)
    lived = {part: _lived(watched, part, bursts) for part in predictions}
    handbook = {part: row.rate_per_hour for part, row in predictions.items()}
    tallies = {part: one.seen for part, one in lived.items()}
    constant = update_rates(handbook, tallies, name, bursts.dispersion)

    def differences_under(aged: Mapping[str, Ageing]) -> Differences:
        records = {
            one.name: _record(one, constant, aged, intensity, bursts.dispersion) for one in watched
        }
        return measure_differences(records, name)

    differences = differences_under({})
    findings = judge_ageing(lived, bursts.dispersion, differences.shown, name)
    aged = {part: life for part, (life, _) in findings.items() if life and lived[part].parts}
    if aged:
        differences = differences_under(aged)
    steady = {part: one for part, one in lived.items() if part not in aged}
    terms = {part: [(1.0, one.seen)] for part, one in steady.items()}
    constant = held_to_limit(constant, terms, bursts.dispersion)
    wear = unseen_wear(steady, name)
    hours_ratio = true_over_stated(watched)
    in_play = derive(np.divide, differences.play_factor, hours_ratio)

    no_data = all(seen.is_empty for seen in tallies.values())
    factors = {part: derive(np.multiply, in_play, intensity.what_if(part)) for part in lived}
    rates, reasons = {}, {}
    for part, one in lived.items():
        if part in aged:
            rate, reasons[part] = _aged_rate(aged[part], one, findings[part][1], f"{name} {part}")
        else:
            rate = derive(np.multiply, constant[part], wear.get(part, NO_WEAR).doubt)
            reasons[part] = _constant_reason(no_data, one.seen, findings[part])
        rates[part] = derive(np.multiply, rate, factors[part])
    terms = {part: [(intensity.what_if(part).value, seen)] for part, seen in tallies.items()}
    rates = held_to_limit(rates, terms)

    components = {}
    for part, one in lived.items():
        maybe = wear.get(part, NO_WEAR)
        basis: Basis
        if life := aged.get(part):
            basis, shape = life.kind, life.shape
            scale = derive(
                lambda s, f, b: s * f ** (-1 / b), life.scale_hours, factors[part], shape
            )
        else:
            basis, shape = "prediction" if no_data else "constant", maybe.shape
            scale = maybe.scale_hours(rates[part])
        components[part] = ComponentRates(
            rate_per_hour=rates[part],
            repair_hours=repairs[part].hours,
            repair_cost=repairs[part].cost,
            shape=shape,
            scale_hours=scale,
            ages_hours=tuple(one.parts.ages_hours.tolist()) if one.parts else (),
            basis=basis,
            reason=reasons[part],
            prediction=predictions[part],
            seen=one.seen,
            repairs_recorded=repairs[part].recorded,
            wear_doubt=maybe.doubt,
        )
    by_name = {one.name: one for one in watched}
    return GenerationRates(share, components, by_name, differences, bursts, hours_ratio)


def _lived(watched: Sequence[Watched], part: str, bursts: Bursts) -> Lived:
    lives = [life for one in watched for life in one.lives(part)]
    # A diary puts failures that no playing lies between at one age, as if they were a burst.
    by_stick = {
        one.name: list(outside_bursts(one, part))
        if bursts.dispersion > 1 or one.has_diary
        else one.lives(part)
        for one in watched
    }
    shapes = weigh_shapes({name: each for name, each in by_stick.items() if each})
    return Lived(lives, total_seen(watched, part), shapes, in_service(watched, part))


def _record(
    one: Watched,
    constant: Mapping[str, Sampled],
    aged: Mapping[str, Ageing],
    intensity: IntensityEffect,
    dispersion: float,
) -> Record:
    expected = weight = 0.0
    for part, rate in constant.items():
        harder = intensity.own(part, one.name).value
        so_far, hazard = rate.value * one.seen(part).exposure_hours, rate.value
        if life := aged.get(part):
            fitted = life.shape.value, life.scale_hours.value
            so_far = past_failures(*fitted, one.lives(part))
            if one.name and (age_hours := one.age_hours(part)) is not None:
                hazard = past_failures(*fitted, [Life(age_hours + 1, False, 1, age_hours)])
        expected += harder * so_far
        weight += harder * hazard * one.hours * one.in_service
    failures = sum(one.seen(part).failures for part in constant)
    return Record(failures / dispersion, expected / dispersion, weight)


def _aged_rate(life: Ageing, one: Lived, finding: str, stream: str) -> tuple[Sampled, str]:
    assert one.parts
    hazard = mean_hazard(life.shape, life.scale_hours, one.parts)
    rate = derive(np.maximum, hazard, _least_shown(one.seen, stream))
    if rate.value > hazard.value:
        return rate, (
            f"{finding} The fitted hazard at the ages of the parts in service is lower than "
            "these hours can show, so the rate is the least that they can."
        )
    return rate, f"{finding} The rate is the fitted hazard at the ages of the parts in service."


def _constant_reason(no_data: bool, seen: Tally, finding: Finding) -> str:
    if no_data:
        return "There are no field data, so this is the table's prediction."
    if seen.is_empty:
        return "It has no field data of its own, so the prediction follows the other components."
    if not seen.failures:
        return "It has not failed, so the rate is the prediction, updated and taken as constant."
    ageing, sentence = finding
    unused = " But no part of known age is in service." if ageing else ""
    return f"{sentence}{unused} The rate is taken as constant."


def _least_shown(seen: Tally, stream: str) -> Sampled:
    """The rate of a cause that has not struck in all the hours seen, under Jeffreys's prior.

    A steep Weibull curve puts young parts at 1e-30 an hour, which no data could support.
    """
    counts = Sampled(
        float(gammaincinv(0.5, 0.5)), generator(stream, "least").gamma(0.5, size=DRAWS)
    )
    return derive(lambda count: count / seen.exposure_hours, counts)
