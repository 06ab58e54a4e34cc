"""Exponential, Weibull and log-normal fits to one life table, through lifelines."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from tstick.domain.lives import Life
from tstick.survival.exposure import exact_rate, tally
from tstick.survival.kaplan_meier import survival_curve
from tstick.survival.life_models import LifeModel, LifeStudy, ModelName
from tstick.survival.life_table import Ages, ages_of
from tstick.survival.likelihood import PROFILE_DROP, Family, Likelihood, constant_rate_peak
from tstick.survival.support import NO_PEAK, why_no_rate, why_no_shape
from tstick.survival.uncertainty import Estimate, Floats

_FAMILIES: tuple[Family, ...] = ("weibull", "lognormal")
_B10_HAZARD = -math.log(0.9)
_B10_Z = {"weibull": math.log(_B10_HAZARD), "lognormal": float(ndtri(0.1))}
_UNBOUNDED = 1e6
"""An interval that reaches this many times beyond the data is reported as having no end."""


def fit_lives(lives: Sequence[Life]) -> LifeStudy:
    """Fit every model that the lives can support, and say why they cannot support the rest.

    >>> study = fit_lives([Life(100, True), Life(300, False)])
    >>> study.models["exponential"].parameters["rate"].value
    0.0025
    >>> study.refusals["weibull"]
    'One failure cannot show a shape.'
    """
    seen = tally(lives)
    models: dict[ModelName, LifeModel] = {}
    refusals: dict[ModelName, str] = {}
    if reason := why_no_rate(lives):
        refusals["exponential"] = reason
    else:
        models["exponential"] = _exponential(lives)
    reason = why_no_shape(lives)
    for family in _FAMILIES:
        if not reason and (model := _two_parameters(ages_of(lives), family)):
            models[family] = model
        else:
            refusals[family] = reason or NO_PEAK
    ranked = [(model.aicc, name) for name, model in models.items() if model.aicc is not None]
    return LifeStudy(
        lives=sum(life.count for life in lives),
        failures=seen.failures,
        exposure_hours=seen.exposure_hours,
        rate_bounds=exact_rate(seen),
        curve=survival_curve(lives),
        models=models,
        refusals=refusals,
        best=min(ranked)[1] if ranked else next(iter(models), None),
        notes=_notes(lives, list(models.values())),
    )


def _exponential(lives: Sequence[Life]) -> LifeModel:
    ages = ages_of(lives)
    likelihood = Likelihood(ages, "weibull")

    def log_likelihood(rate_per_hour: float) -> float:
        return float(likelihood(np.array([[-math.log(rate_per_hour * ages.unit_hours), 1.0]]))[0])

    rate = exact_rate(tally(lives))
    if rate is None or any(map(_in_interval, lives)):
        from scipy.optimize import brentq

        peak_rate, top = constant_rate_peak(ages)
        value = peak_rate / ages.unit_hours
        low, high = (
            brentq(lambda x: top - log_likelihood(value * math.exp(x)) - PROFILE_DROP, 0, far)
            for far in (-40, 40)
        )
        rate = Estimate(value, value * math.exp(low), value * math.exp(high))
    b10 = Estimate(*(_B10_HAZARD / each for each in (rate.value, rate.high, rate.low)))
    return _model("exponential", {"rate": rate}, b10, log_likelihood(rate.value), ages)


def _two_parameters(ages: Ages, family: Family) -> LifeModel | None:
    likelihood = Likelihood(ages, family)
    peak = likelihood.peak()
    if peak is None:
        return None
    point, log_likelihood = _lifelines_fit(ages, family, peak.point)
    if not abs(log_likelihood - peak.log_likelihood) < 0.01:
        return None
    offsets, slopes = np.vstack([point, likelihood.contour(peak)]).T

    def log_hours_at(z: float) -> Estimate:
        log_ages = _spanning((offsets + z) / slopes, math.log(_UNBOUNDED * ages.oldest))
        unit = math.log(ages.unit_hours)
        return Estimate(log_ages.value + unit, log_ages.low + unit, log_ages.high + unit)

    log_slope = _spanning(np.log(slopes), math.log(1e3))
    if family == "weibull":
        parameters = {"shape": _exp(log_slope), "scale": _exp(log_hours_at(0))}
    else:
        sigma = _exp(Estimate(-log_slope.value, -log_slope.high, -log_slope.low))
        parameters = {"mu": log_hours_at(0), "sigma": sigma}
    return _model(family, parameters, _exp(log_hours_at(_B10_Z[family])), log_likelihood, ages)


def _lifelines_fit(ages: Ages, family: Family, near: Floats) -> tuple[Floats, float]:
    """Fit with lifelines close to the peak. Give its (offset, slope) and its log-likelihood."""
    from lifelines import LogNormalFitter, WeibullFitter
    from lifelines.exceptions import ConvergenceError

    weibull = family == "weibull"
    location, slope = near[0] / near[1], near[1]
    start = np.array([np.exp(location), slope] if weibull else [location, 1 / slope])
    fitter = WeibullFitter() if weibull else LogNormalFitter()
    # Without bounds lifelines wanders on small data, and takes three times as long on any.
    fitter._bounds = [(x - 1e-4 * abs(x) - 1e-12, x + 1e-4 * abs(x) + 1e-12) for x in start]
    options = {"entry": ages.entry, "weights": ages.count, "initial_point": start, "timeline": [1]}
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            if (ages.exact == ages.failed).all():
                fitter.fit(ages.lower, ages.failed, **options)
            else:
                fitter.fit_interval_censoring(ages.lower, ages.upper, **options)
    except ConvergenceError:
        return near, math.nan
    if weibull:
        point = [math.log(fitter.lambda_) * fitter.rho_, fitter.rho_]
    else:
        point = [fitter.mu_ / fitter.sigma_, 1 / fitter.sigma_]
    return np.array(point), float(fitter.log_likelihood_)


def _spanning(values: Floats, furthest: float) -> Estimate:
    """The first value, within the range of them all."""
    found = Estimate(float(values[0]), float(values.min()), float(values.max()))
    if found.low < -furthest:
        found = replace(found, low=-math.inf)
    return replace(found, high=math.inf) if found.high > furthest else found


def _exp(logs: Estimate) -> Estimate:
    return Estimate(math.exp(logs.value), math.exp(logs.low), math.exp(logs.high))


def _model(
    name: ModelName,
    parameters: dict[str, Estimate],
    b10_hours: Estimate,
    unit_log_likelihood: float,
    ages: Ages,
) -> LifeModel:
    densities = float(ages.count[ages.exact].sum())
    log_likelihood = unit_log_likelihood - densities * math.log(ages.unit_hours)
    free = len(parameters)
    spare = float(ages.count.sum()) - free - 1
    aicc = 2 * (free - log_likelihood + free * (free + 1) / spare) if spare > 0 else None
    return LifeModel(name, parameters, b10_hours, log_likelihood, aicc)


def _in_interval(life: Life) -> bool:
    return life.failed and life.last_ok_hours is not None and life.last_ok_hours < life.hours


def _notes(lives: Sequence[Life], models: Sequence[LifeModel]) -> tuple[str, ...]:
    notes = []
    if any(map(_in_interval, lives)):
        notes.append(
            "Some failures are known only to lie in an interval. The fits use the interval, the "
            "curve steps at its end, and the exposure runs to its middle."
        )
    if len(models) > 1 and any(life.failed and life.hours == 0 for life in lives):
        notes.append("A failure at age zero is fitted as lying before the youngest other age.")
    if any(model.b10_hours.value > max(life.hours for life in lives) for model in models):
        notes.append("A B10 life lies beyond the oldest part seen, so it is an extrapolation.")
    return tuple(notes)
