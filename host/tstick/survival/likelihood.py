"""The likelihood of Weibull and log-normal lives: its peak, its contour, and draws from it.

Both say that z = slope × ln(age) - offset has a fixed distribution. A point is (offset, slope):
the Weibull shape is the slope, sigma is 1 / slope, and ln(scale) or mu is offset / slope.
Without late entry the log-likelihood is concave in these two, so Newton's method finds its peak.
"""

import math
from copy import copy
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import chdtri, log_ndtr

from tstick.survival.climbing import Slopes, climb, reach
from tstick.survival.condensing import condense
from tstick.survival.life_table import Ages, sums_by
from tstick.survival.uncertainty import DRAWS, LEVEL, Floats

Family = Literal["weibull", "lognormal"]

_BELIEVABLE_SLOPES = (0.1, 50.0)
_FURTHEST_SCALE = 1e4
_LEAST_INFORMATION = 1e-4
"""On the offset, and on ln(slope). With less, the climb has only come to a plateau."""
_RAYS = 96
_PROPOSALS = 3_000
_CELLS_AT_ONCE = 500_000
_STEP_IN_Z = 0.05
_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


def profile_drop(confidence: float = LEVEL) -> float:
    """How far the log-likelihood falls from its peak at the ends of a profile interval."""
    return float(chdtri(1, 1 - confidence)) / 2


def log_survival(family: Family, z: Floats) -> Floats:
    return np.asarray(-np.exp(z) if family == "weibull" else log_ndtr(-z))


def log_density(family: Family, z: Floats) -> Floats:
    return np.asarray(z - np.exp(z) if family == "weibull" else -z * z / 2 - _LOG_ROOT_TWO_PI)


@dataclass(frozen=True, eq=False)
class Peak:
    """The maximum. `axes` maps a unit circle onto the ellipse of one standard error."""

    point: Floats
    log_likelihood: float
    axes: Floats


class Likelihood:
    """Of one table under one family, with time in the table's own unit."""

    def __init__(self, ages: Ages, family: Family) -> None:
        self.ages, self.family, self.fraction = ages, family, 1.0
        exact, spans, survivors, late = map(
            np.flatnonzero, (ages.exact, ages.failed & ~ages.exact, ~ages.failed, ages.entry > 0)
        )
        self._exact = np.log(ages.upper[exact]), ages.count[exact]
        # A late entry divides by the chance of lasting that long: a survivor of negative weight.
        self._survivals = (
            np.log(np.concatenate([ages.lower[survivors], ages.entry[late]])),
            np.concatenate([ages.count[survivors], -ages.count[late]]),
        )
        ends, which = np.unique(ages.lower[spans] + 1j * ages.upper[spans], return_inverse=True)
        with np.errstate(divide="ignore"):
            self._spans = (
                np.log(ends.real),
                np.log(ends.imag),
                sums_by(which, ages.count[spans]),
            )

    def limited_to(self, fraction: float) -> "Likelihood":
        """The same, where only this share of the parts can ever fail."""
        limited = copy(self)
        limited.fraction = fraction
        return limited

    def condensed(self, slope: float) -> "Likelihood":
        """The same to about seven digits up to this slope, and far cheaper for a long table."""
        short = copy(self)
        short._exact = condense(*self._exact, _STEP_IN_Z / slope)
        short._survivals = condense(*self._survivals, _STEP_IN_Z / slope)
        return short

    def __call__(self, points: Floats) -> Floats:
        """The log-likelihood at each row of `points`: minus infinity where there is none."""
        terms = len(self._exact[0]) + len(self._survivals[0]) + len(self._spans[0])
        batches = 1 + len(points) * terms // _CELLS_AT_ONCE
        with np.errstate(all="ignore"):
            values = np.concatenate([self._at(some) for some in np.array_split(points, batches)])
        return np.where(np.isfinite(values) & (points[:, 1] > 0), values, -np.inf)

    def summit(self, start: Floats | None = None) -> Peak | None:
        """The maximum, wherever it lies. None where the likelihood rises or runs level for ever."""
        top = climb(self._slopes, self._start(1.0) if start is None else start)
        if top is None:
            return None
        point, (value, _, curvature) = top
        information, directions = np.linalg.eigh(-curvature)
        if not information.min() > 0 or not -curvature[0, 0] > _LEAST_INFORMATION:
            return None
        if not information.prod() / -curvature[0, 0] * point[1] ** 2 > _LEAST_INFORMATION:
            return None
        return Peak(point, value, directions / np.sqrt(information))

    def peak(self) -> Peak | None:
        """The maximum, if it is fit to forecast from: not absurdly steep, flat or far away."""
        top = self.summit()
        if top is None or not _BELIEVABLE_SLOPES[0] <= top.point[1] <= _BELIEVABLE_SLOPES[1]:
            return None
        furthest, log_scale = math.log(_FURTHEST_SCALE), top.point[0] / top.point[1]
        return top if -furthest < log_scale < furthest + math.log(self.ages.oldest) else None

    def peak_at_slope(self, slope: float) -> Peak | None:
        """The maximum with the slope held. Its one axis runs along the offset."""
        top = climb(self._slopes, self._start(slope), free=1)
        if top is None or not top[1][2][0, 0] < 0:
            return None
        point, (value, _, curvature) = top
        return Peak(point, value, np.array([[(-curvature[0, 0]) ** -0.5], [0.0]]))

    def contour(self, peak: Peak, drop: float) -> Floats:
        """Points `drop` below the peak, over which any function's range is its profile interval."""
        free = peak.axes.shape[1]
        angles = np.linspace(0, 2 * np.pi, _RAYS if free == 2 else 2, endpoint=False)
        rays = np.column_stack([np.cos(angles), np.sin(angles)])[:, :free] @ peak.axes.T
        return reach(self, peak.point, rays, drop)

    def draws(self, peak: Peak, random: np.random.Generator) -> Floats:
        """Points from the posterior, by importance sampling from a Student-t round the peak.

        The prior is flat in ln(scale) and ln(shape), which gives complete samples exact coverage.
        """
        freedom = 5
        steps = random.standard_normal((_PROPOSALS, 2))
        steps /= np.sqrt(random.chisquare(freedom, (_PROPOSALS, 1)) / freedom)
        points = peak.point + steps @ peak.axes.T
        keep = points[:, 1] > _BELIEVABLE_SLOPES[0]
        points, steps = points[keep], steps[keep]
        log_proposal = -(freedom + 2) / 2 * np.log1p((steps**2).sum(axis=1) / freedom)
        log_likelihoods = self.condensed(peak.point[1])(points)
        log_weights = log_likelihoods - 2 * np.log(points[:, 1]) - log_proposal
        weights = np.exp(log_weights - log_weights.max())
        return np.asarray(points[random.choice(len(points), DRAWS, p=weights / weights.sum())])

    def _start(self, slope: float) -> Floats:
        """The offset that is best for a Weibull life of this slope, were every age exact."""
        (exact, failed), (survived, kept), (_, ends, found) = (
            self._exact,
            self._survivals,
            self._spans,
        )
        oldest = math.log(self.ages.oldest)
        exposure = sum(
            np.exp(slope * (log_ages - oldest)) @ counts
            for log_ages, counts in ((exact, failed), (survived, kept), (ends, found))
        )
        offset = math.log(max(exposure, 1e-9) / self.ages.failures) + slope * oldest
        return np.array([offset if self.family == "weibull" else 0.0, slope])

    def _log_lasting(self, z: Floats) -> Floats:
        logs = log_survival(self.family, z)
        return logs if self.fraction == 1 else np.log1p(self.fraction * np.expm1(logs))

    def _log_within(self, start: Floats, end: Floats) -> Floats:
        before, after = log_survival(self.family, start), log_survival(self.family, end)
        return np.asarray(before + np.log(-np.expm1(after - before)))

    def _at(self, points: Floats) -> Floats:
        offset, slope = points[:, :1], points[:, 1:]
        log_ages, counts = self._exact
        value = log_density(self.family, slope * log_ages - offset) @ counts
        value += np.log(slope[:, 0]) * counts.sum() - log_ages @ counts
        value += self._log_lasting(slope * self._survivals[0] - offset) @ self._survivals[1]
        starts, ends, counts = self._spans
        value += self._log_within(slope * starts - offset, slope * ends - offset) @ counts
        return np.asarray(value + self.ages.failures * math.log(self.fraction))

    def _slopes(self, point: Floats) -> Slopes:
        """The value, with its gradient and curvature by formula."""
        offset, slope = point
        weibull = self.family == "weibull"
        gradient, curvature = np.zeros(2), np.zeros((2, 2))

        def add(log_ages: Floats, first: Floats, second: Floats) -> None:
            """Terms whose first and second derivatives in z are given."""
            gradient[:] += -first.sum(), first @ log_ages
            cross = second * log_ages
            mixed = -cross.sum()
            curvature[:] += [[second.sum(), mixed], [mixed, cross @ log_ages]]

        def score(z: Floats) -> Floats:
            """The derivative of the log density."""
            return np.asarray(1 - np.exp(z) if weibull else -z)

        log_ages, counts = self._exact
        z, exact = slope * log_ages - offset, counts.sum()
        value = log_density(self.family, z) @ counts + exact * np.log(slope) - log_ages @ counts
        first = score(z) * counts
        add(log_ages, first, first - counts if weibull else -counts)
        gradient[1] += exact / slope
        curvature[1, 1] -= exact / slope**2

        log_ages, counts = self._survivals
        z = slope * log_ages - offset
        logs = self._log_lasting(z)
        value += logs @ counts + self.ages.failures * math.log(self.fraction)
        if weibull and self.fraction == 1:
            add(log_ages, logs * counts, logs * counts)
        else:
            z = z.clip(max=30) if weibull else z
            hazard = self.fraction * np.exp(log_density(self.family, z) - logs)
            add(log_ages, -hazard * counts, -hazard * (score(z) + hazard) * counts)

        starts, ends, counts = self._spans
        if len(counts):
            logs = self._log_within(slope * starts - offset, slope * ends - offset)
            value += logs @ counts
            each = np.zeros((2, len(counts)))
            for sign, log_ages in ((-1, starts), (1, ends)):
                z = (slope * log_ages - offset).clip(-1e4, 30 if weibull else 1e4)
                share = sign * np.exp(log_density(self.family, z) - logs)
                log_ages = np.nan_to_num(log_ages, neginf=0)
                add(log_ages, share * counts, share * score(z) * counts)
                each += [-share, share * log_ages]
            curvature -= (each * counts) @ each.T
        return float(value), gradient, curvature


def constant_rate_peak(ages: Ages) -> tuple[float, float]:
    """The likeliest constant rate, in the table's unit, and its log-likelihood."""
    peak = Likelihood(ages, "weibull").peak_at_slope(1.0)
    return (math.exp(-peak.point[0]), peak.log_likelihood) if peak else (math.inf, 0.0)
