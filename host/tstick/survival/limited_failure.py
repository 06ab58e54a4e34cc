"""The limited-failure Weibull: a batch in which only a fraction of the parts can fail.

For each fraction the other two parameters have an ordinary peak, so the search is along one line.
"""

import math
from functools import cache

import numpy as np

from tstick.survival.climbing import crest, profile_ends
from tstick.survival.likelihood import Likelihood, Peak
from tstick.survival.region import Region

_GRID = 12
_SLICES = 21
_LEAST_LOG_FRACTION = -40


def limited_region(
    weibull: Likelihood, peak: Peak, least_gain: float, drop: float
) -> tuple[Region, float] | None:
    """The fit and its log-likelihood, if that beats the plain Weibull `peak` by `least_gain`."""
    ages = weibull.ages
    log_ages, counts = np.log(ages.upper[ages.failed]), ages.count[ages.failed]
    spread = math.sqrt(log_ages**2 @ counts / ages.failures)
    if ages.failed.all() or not spread > 0:
        return None
    # Where all the bad parts have failed, the failures' own moments give their Weibull life.
    start = np.array([np.euler_gamma, math.pi / math.sqrt(6) / spread])
    likelihood = weibull.condensed(max(start[1], peak.point[1]))
    plain = float(likelihood(peak.point[None])[0])
    found: dict[float, Peak] = {}

    @cache
    def peak_at(log_fraction: float) -> Peak | None:
        limited = likelihood.limited_to(math.exp(log_fraction))
        nearest = min(found, key=lambda x: abs(x - log_fraction), default=None)
        top = None if nearest is None else limited.summit(found[nearest].point)
        if top := top or limited.summit(start):
            found[log_fraction] = top
        return top

    def gain(log_fraction: float) -> float:
        top = peak_at(log_fraction) if _LEAST_LOG_FRACTION < log_fraction <= 0 else None
        return top.log_likelihood - plain if top else -1e9

    # A clear plateau lies near the share that the plain fit has failing by the oldest age.
    z = min(peak.point[1] * math.log(ages.oldest) - peak.point[0], 3.0)
    reached = math.log(-math.expm1(-math.exp(max(z, -30.0))))
    if least_gain > 1 and max(gain(reached), gain(reached / 2)) < 0:
        return None
    least = math.log(0.9 * ages.failures / ages.count.sum())
    grid = least * np.linspace(1, 0, _GRID) ** 1.5
    gains = [gain(x) for x in grid]
    best = int(np.argmax(gains))
    if gains[best] < least_gain / 4:
        return None

    middle = crest(gain, grid[best - 1] if best else least - 3, grid[min(best + 1, _GRID - 1)])
    if gain(middle) < least_gain:
        return None
    floor = gain(middle) - drop
    # No fraction is above 1, so a profile that is still high there ends there.
    low, high = profile_ends(lambda x: gain(min(x, 0.0)), middle, drop, ages.failures**-0.5)
    high = min(high, 0.0)
    points, fractions = [found[middle].point[None]], [math.exp(middle)]
    for x in (low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, _SLICES))) / 2).clip(max=0):
        if top := peak_at(x):
            left = max(top.log_likelihood - plain - floor, 1e-6)
            points.append(likelihood.limited_to(math.exp(x)).contour(top, left))
            fractions += [math.exp(x)] * len(points[-1])
    region = Region.around("weibull", np.vstack(points), ages.unit_hours, fractions)
    return region, float(weibull.limited_to(fractions[0])(points[0])[0])
