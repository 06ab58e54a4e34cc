"""The hazard that a Weibull life gives parts of known ages."""

from collections.abc import Sequence

import numpy as np

from tstick.domain.lives import Life
from tstick.estimate.rates.shapes import COARSE_SHAPES, SHAPES, refined
from tstick.estimate.rates.watched import InService
from tstick.survival.uncertainty import Floats, Sampled, derive

_MOST_LOG_HAZARD = 100.0


def expected_failures(
    shape: Sampled, scale_hours: Sampled, age_hours: float, hours: float
) -> Sampled:
    """The hazard that a part of this age gathers in the next `hours`."""
    found = derive(lambda scale: hours / scale, scale_hours)
    aged = np.flatnonzero(shape.draws != 1)
    if len(aged):
        found.draws[aged] = _gathered(shape.draws[aged], scale_hours.draws[aged], age_hours, hours)
    if shape.value == 1:
        return found
    return Sampled(float(_gathered(shape.value, scale_hours.value, age_hours, hours)), found.draws)


def past_failures(shape: float, scale_hours: float, lives: Sequence[Life]) -> float:
    """The failures that a life model expects of these lives."""
    return sum(
        life.count * float(_gathered(shape, scale_hours, life.entry_hours, hours))
        for life in lives
        if (hours := life.hours - life.entry_hours) > 0
    )


def log_mean_hazard(parts: InService) -> Floats:
    """At each of `SHAPES` and a scale of one hour, the log of the parts' mean hazard.

    It is taken over the next hour, since with early failure the hazard at age zero is infinite.
    """
    ages, weights = parts.ages_hours[parts.weights > 0], parts.weights[parts.weights > 0]
    unit = ages.max() + 1
    each = _gathered(COARSE_SHAPES[:, None], unit, ages, 1.0)
    return np.asarray(refined(np.log(each @ weights)) + SHAPES * np.log(unit))


def mean_hazard(shape: Sampled, scale_hours: Sampled, parts: InService) -> Sampled:
    table = log_mean_hazard(parts)

    def hazard(shapes: Floats, scales: Floats) -> Floats:
        logs = np.interp(shapes, SHAPES, table) - shapes * np.log(scales)
        return np.asarray(np.exp(np.minimum(logs, _MOST_LOG_HAZARD)))

    return derive(hazard, shape, scale_hours)


def _gathered(
    shapes: Floats | float, scales: Floats | float, age_hours: Floats | float, hours: float
) -> Floats:
    end = np.asarray(age_hours + hours)
    with np.errstate(divide="ignore"):
        # Written as a share of the hazard by the end, so that two huge terms never cancel.
        share = -np.expm1(shapes * np.log1p(-hours / end))
        by_end = np.exp(np.minimum(shapes * np.log(end / scales), _MOST_LOG_HAZARD))
    return np.asarray(by_end * share)
