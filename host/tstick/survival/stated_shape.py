"""What few failures, or none, show once a Weibull shape is taken as known."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv

from tstick.survival.life_table import LifeArrays, ages_of
from tstick.survival.likelihood import Likelihood, profile_drop
from tstick.survival.region import Region
from tstick.survival.support import why_no_rate
from tstick.survival.uncertainty import Estimate


@dataclass(frozen=True)
class Bound:
    """A one-sided limit. There is no `value` until something has failed."""

    value: float | None
    at_least: float


@dataclass(frozen=True)
class StatedShape:
    """All of it holds only if the shape is right."""

    shape: float
    scale: Bound
    mean_life: Bound
    b_lives: Mapping[float, Bound]
    reliabilities: Mapping[float, Bound]


def bounds_at_shape(
    table: LifeArrays,
    shape: float,
    confidence: float,
    percents: Sequence[float],
    ages: Sequence[float],
) -> StatedShape | None:
    """age^shape has a constant rate, whose limit is exact. None if no part was seen to last."""
    if (table.last_ok <= table.entry).all():
        return None
    if table.has_intervals and not why_no_rate(table):
        likelihood = Likelihood(ages_of(table), "weibull")
        if (peak := likelihood.peak_at_slope(shape)) is None:
            return None
        ends = likelihood.contour(peak, max(profile_drop(2 * confidence - 1), 1e-9))
        offsets, unit = [peak.point[0], ends[:, 0].min()], likelihood.ages.unit_hours
    else:
        unit, failures = float(table.hours.max()), float(table.count @ table.failed)
        exposure = ((table.hours / unit) ** shape - (table.entry / unit) ** shape) @ table.count
        most = gammaincinv(failures + 1, confidence)
        offsets = [math.log(exposure / (failures or most)), math.log(exposure / most)]
    region = Region.around("weibull", np.column_stack([offsets, [shape, shape]]), unit)

    def bound(estimate: Estimate) -> Bound:
        return Bound(estimate.value if table.failed.any() else None, estimate.low)

    return StatedShape(
        shape,
        bound(region.scale()),
        bound(region.mean()),
        {percent: bound(region.age_by_which(percent / 100)) for percent in percents},
        {age: bound(region.reliability(age)) for age in ages},
    )
