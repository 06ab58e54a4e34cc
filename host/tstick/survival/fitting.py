"""Every model of one life table, with the choice among them."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from tstick.domain.lives import Life
from tstick.survival.exposure import exact_rate, tally
from tstick.survival.goodness import fit_test
from tstick.survival.kaplan_meier import survival_curve
from tstick.survival.life_models import (
    MODEL_TITLES,
    SIGNIFICANCE,
    ChiSquareTest,
    LifeModel,
    LifeStudy,
    ModelName,
)
from tstick.survival.life_table import Ages, LifeArrays, ages_of, arrays_of
from tstick.survival.likelihood import Family, Likelihood, Peak, profile_drop
from tstick.survival.limited_failure import limited_region
from tstick.survival.region import Region, spanning
from tstick.survival.support import NO_PEAK, one_age_explains, why_no_rate, why_no_shape
from tstick.survival.uncertainty import LEVEL, Estimate, check_confidence

_FAMILIES: tuple[Family, ...] = ("weibull", "lognormal")
_CALLS_FOR_LIMITED = profile_drop(1 - 2 * SIGNIFICANCE)
"""A fraction of 1 is the edge of its range, so half of all plain Weibull samples gain nothing."""
_LEAST_FAILURES_LIMITED = 3
_NOT_LIMITED = "Nothing in the data says that only some of the parts can fail."


def fit_lives(
    lives: Sequence[Life], confidence: float = LEVEL, *, insist_on_limited: bool = False
) -> LifeStudy:
    """Fit every model that the lives can support, and say why they cannot support the rest.

    >>> study = fit_lives([Life(100, False), Life(300, True)])
    >>> study.models["exponential"].parameters["rate"].value
    0.0025
    >>> study.refusals["weibull"]
    'One failure cannot show a shape.'
    """
    check_confidence(confidence)
    table, seen = arrays_of(lives), tally(lives)
    rate = exact_rate(seen, (1 - confidence) / 2)
    no_rate, no_shape = why_no_rate(table), why_no_shape(table)
    models: dict[ModelName, LifeModel] = {}
    best = goodness = constant = None
    if rate and not no_rate:
        ages = ages_of(table)
        models["exponential"] = _exponential(
            ages, None if table.has_intervals else rate, confidence
        )
        if not no_shape:
            models |= _with_shapes(
                ages, confidence, 1e-3 if insist_on_limited else _CALLS_FOR_LIMITED
            )
        elif table.hours[table.failed].any() and not one_age_explains(table):
            models |= _on_survivors(ages, confidence)
        # A shape that only the survivors hold up is shown, and never chosen.
        best = "exponential" if no_shape else _lowest_aicc(models)
        goodness = fit_test(ages, models[best])
        if "weibull" in models and not no_shape:
            gain = models["weibull"].log_likelihood - models["exponential"].log_likelihood
            constant = ChiSquareTest.of(2 * gain, 1)
    refusals: dict[ModelName, str] = {
        name: no_shape or (_NOT_LIMITED if name == "limited_weibull" else NO_PEAK)
        for name in MODEL_TITLES
        if name not in models and (name != "limited_weibull" or insist_on_limited)
    }
    return LifeStudy(
        lives=int(table.count.sum()),
        failures=seen.failures,
        exposure_hours=seen.exposure_hours,
        rate_bounds=rate,
        curve=survival_curve(table, confidence),
        models=models,
        refusals=refusals,
        best=best,
        notes=tuple(_notes(table, models, no_shape)),
        confidence=confidence,
        curve_method="Turnbull" if table.has_intervals else "Kaplan-Meier",
        constant_rate_test=constant,
        fit_test=goodness,
    )


def fit_family(ages: Ages, family: Family, confidence: float = LEVEL) -> LifeModel | None:
    """One two-parameter model with its profile intervals, or None if it has no finite peak."""
    likelihood = Likelihood(ages, family)
    peak = likelihood.summit()
    return _two_parameters(likelihood, peak, confidence) if peak else None


def _exponential(ages: Ages, rate: Estimate | None, confidence: float) -> LifeModel:
    """With the exact `rate` if there is one, and otherwise by maximum likelihood."""
    likelihood = Likelihood(ages, "weibull")
    if rate is None:
        peak = likelihood.peak_at_slope(1.0)
        assert peak is not None  # Some part failed and some part lasted.
        points = np.vstack([peak.point, likelihood.contour(peak, profile_drop(confidence))])
        rate = spanning(np.exp(-points[:, 0]) / ages.unit_hours)
    rates = np.array([rate.value, rate.low, rate.high]) * ages.unit_hours
    points = np.column_stack([-np.log(rates), np.ones(3)])
    region = Region.around("weibull", points, ages.unit_hours)
    return _model("exponential", {"rate": rate}, region, float(likelihood(points[:1])[0]), ages)


def _with_shapes(ages: Ages, confidence: float, least_gain: float) -> dict[ModelName, LifeModel]:
    """Each that has a finite peak. The limited Weibull must gain `least_gain` over the plain."""
    models: dict[ModelName, LifeModel] = {}
    likelihood = Likelihood(ages, "weibull")
    if peak := likelihood.summit():
        models["weibull"] = _two_parameters(likelihood, peak, confidence)
    if model := fit_family(ages, "lognormal", confidence):
        models["lognormal"] = model
    if not peak or ages.failures < _LEAST_FAILURES_LIMITED:
        return models
    if found := limited_region(likelihood, peak, least_gain, profile_drop(confidence)):
        region, value = found
        fraction = spanning(region.fraction)
        parameters = {"fraction": fraction, "shape": region.shape(), "scale": region.scale()}
        models["limited_weibull"] = _model("limited_weibull", parameters, region, value, ages)
    return models


def _on_survivors(ages: Ages, confidence: float) -> dict[ModelName, LifeModel]:
    """Where the failures show no shape, a peak is worth showing only if it is believable."""
    likelihoods = (Likelihood(ages, family) for family in _FAMILIES)
    return {
        each.family: _two_parameters(each, peak, confidence)
        for each in likelihoods
        if (peak := each.peak())
    }


def _two_parameters(likelihood: Likelihood, peak: Peak, confidence: float) -> LifeModel:
    ages, family = likelihood.ages, likelihood.family
    contour = likelihood.condensed(peak.point[1]).contour(peak, profile_drop(confidence))
    region = Region.around(family, np.vstack([peak.point, contour]), ages.unit_hours)
    slope = region.shape()
    if family == "weibull":
        parameters = {"shape": slope, "scale": region.scale()}
    else:
        sigma = Estimate(1 / slope.value, 1 / slope.high, 1 / slope.low if slope.low else math.inf)
        parameters = {"mu": region.log_scale(), "sigma": sigma}
    return _model(family, parameters, region, peak.log_likelihood, ages)


def _model(
    name: ModelName,
    parameters: dict[str, Estimate],
    region: Region,
    unit_log_likelihood: float,
    ages: Ages,
) -> LifeModel:
    log_likelihood = unit_log_likelihood - float(ages.count @ ages.exact) * math.log(
        ages.unit_hours
    )
    free = len(parameters)
    spare = float(ages.count.sum()) - free - 1
    aicc = 2 * (free - log_likelihood + free * (free + 1) / spare) if spare > 0 else None
    allowed = tuple(tuple(x.tolist()) for x in (region.fraction, region.offset, region.slope))
    return LifeModel(name, parameters, region.age_by_which(0.1), log_likelihood, aicc, allowed)


def _lowest_aicc(models: Mapping[ModelName, LifeModel]) -> ModelName:
    ranked = [(model.aicc, name) for name, model in models.items() if model.aicc is not None]
    return min(ranked)[1] if ranked else "exponential"


def _notes(
    table: LifeArrays, models: Mapping[ModelName, LifeModel], no_shape: str | None
) -> Iterator[str]:
    if table.has_intervals:
        yield (
            "Some failures are known only to lie in an interval. The fits use the interval, the "
            "curve is Turnbull's, and the exposure runs to the interval's middle."
        )
    if no_shape and len(models) > 1:
        yield f"{no_shape} The shapes here rest on the survivors, so do not rely on them."
    if len(models) > 1 and not table.hours[table.failed].all():
        yield "A failure at age zero is fitted as lying before the youngest other age."
    oldest = table.hours.max(initial=0.0)
    if any(oldest < model.b10_hours.value < math.inf for model in models.values()):
        yield "A B10 life lies beyond the oldest part seen, so it is an extrapolation."
