"""The lives that the data allow. A figure's range over them is its profile interval."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, ndtri

from tstick.survival.likelihood import Family, log_density, log_survival
from tstick.survival.uncertainty import Estimate, Floats

_UNBOUNDED = math.log(1e15)
"""An interval that reaches this far beyond its value is reported as having no end."""


@dataclass(frozen=True, eq=False)
class Region:
    """Lives with F(t) = fraction × G(slope × ln t - offset). The first is the likeliest."""

    family: Family
    fraction: Floats
    offset: Floats
    slope: Floats

    @classmethod
    def around(
        cls, family: Family, points: Floats, unit_hours: float, fraction: ArrayLike = 1.0
    ) -> "Region":
        """From rows of (offset, slope) that take ages in multiples of `unit_hours`."""
        offset, slope = points.T
        shares = np.broadcast_to(np.asarray(fraction, float), slope.shape)
        return cls(family, shares, offset + slope * math.log(unit_hours), slope)

    def shape(self) -> Estimate:
        return _exp(_log_range(np.log(self.slope), math.log(1e3)))

    def log_scale(self) -> Estimate:
        return _log_range(self.offset / self.slope)

    def scale(self) -> Estimate:
        return _exp(self.log_scale())

    def reliability(self, age: float) -> Estimate:
        with np.errstate(all="ignore"):
            return spanning(np.exp(self._log_lasting(self._z(age), self.fraction)))

    def cumulative_hazard(self, age: float) -> Estimate:
        """Also the failures to expect of a unit by this age, if repairs keep its age."""
        with np.errstate(all="ignore"):
            return spanning(-self._log_lasting(self._z(age), self.fraction))

    def likeliest_cumulative_hazard(self, ages: Floats) -> Floats:
        with np.errstate(all="ignore"):
            z = self.slope[0] * np.log(ages) - self.offset[0]
            return -self._log_lasting(z, self.fraction[0])

    def hazard(self, age: float) -> Estimate:
        """Failures per unit of age, among the parts that have reached this age above zero."""
        with np.errstate(all="ignore"):
            z = self._z(age).clip(-1e4, 30)
            lasting = self._log_lasting(z, self.fraction)
            per_z = self.fraction * np.exp(log_density(self.family, z) - lasting)
            return spanning(per_z * self.slope / age)

    def age_by_which(self, share_failed: float) -> Estimate:
        """Infinite where that share never fails."""
        with np.errstate(all="ignore"):
            share = np.minimum(share_failed / self.fraction, 1)
            z = np.log(-np.log1p(-share)) if self.family == "weibull" else ndtri(share)
            return _exp(_log_range((self.offset + z) / self.slope))

    def mean(self) -> Estimate:
        """Infinite where some parts never fail."""
        spread = 1 / self.slope
        excess = gammaln(1 + spread) if self.family == "weibull" else spread**2 / 2
        return _exp(_log_range(np.where(self.fraction < 1, np.inf, self.offset * spread + excess)))

    def _z(self, age: float) -> Floats:
        return np.asarray(self.slope * np.log(np.float64(age)) - self.offset)

    def _log_lasting(self, z: Floats, fraction: Floats) -> Floats:
        bad = np.log(fraction) + log_survival(self.family, z)
        return np.asarray(np.logaddexp(np.log1p(-fraction), bad).clip(max=0))


def spanning(values: Floats) -> Estimate:
    """The first value, within the range of them all."""
    return Estimate(float(values[0]), float(values.min()), float(values.max()))


def _log_range(logs: Floats, furthest: float = _UNBOUNDED) -> Estimate:
    found = spanning(logs)
    low = -math.inf if math.inf > found.value - found.low > furthest else found.low
    high = math.inf if found.high - found.value > furthest else found.high
    return Estimate(found.value, low, high)


def _exp(logs: Estimate) -> Estimate:
    with np.errstate(over="ignore"):
        return Estimate(*np.exp([logs.value, logs.low, logs.high]).tolist())
