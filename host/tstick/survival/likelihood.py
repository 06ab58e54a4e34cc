"""The likelihood of Weibull and log-normal lives: its peak, its contour, and draws from it.

Both say that z = slope × ln(age) - offset has a fixed distribution. A point is (offset, slope):
the Weibull shape is the slope, sigma is 1 / slope, and ln(scale) or mu is offset / slope.

lifelines gives neither profile intervals nor draws, and needs a good start on small data.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from scipy.special import chdtri, log_ndtr

from tstick.survival.life_table import Ages
from tstick.survival.uncertainty import DRAWS, LEVEL, Floats

Family = Literal["weibull", "lognormal"]

PROFILE_DROP = float(chdtri(1, 1 - LEVEL)) / 2
"""How far the log-likelihood falls from its peak at the ends of a profile interval."""

_SLOPES = (0.1, 50.0)
_FURTHEST_SCALE = 1e4
"""A fit outside those slopes, or this many times away from the data's ages, is absurd."""

_RAYS = 96
_PROPOSALS = 3_000
_CELLS_AT_ONCE = 500_000
_STENCIL = np.array([(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1)], dtype=float)


@dataclass(frozen=True, eq=False)
class Peak:
    """The maximum. `axes` maps a unit circle onto the ellipse of one standard error."""

    point: Floats
    log_likelihood: float
    axes: Floats


class Likelihood:
    """Of one table under one family, with time in the table's own unit."""

    def __init__(self, ages: Ages, family: Family) -> None:
        self.ages, self.family = ages, family
        spans = ages.failed & ~ages.exact
        late = ages.entry > 0
        with np.errstate(divide="ignore"):
            log_lower, log_upper = np.log(ages.lower), np.log(ages.upper)
        self._exact = log_upper[ages.exact], ages.count[ages.exact]
        self._spans = log_lower[spans], log_upper[spans], ages.count[spans]
        # A late entry divides by the chance of lasting that long: a survivor of negative weight.
        self._survivals = (
            np.concatenate([log_lower[~ages.failed], np.log(ages.entry[late])]),
            np.concatenate([ages.count[~ages.failed], -ages.count[late]]),
        )

    def __call__(self, points: Floats) -> Floats:
        """The log-likelihood at each row of `points`: minus infinity where there is none."""
        batches = 1 + len(points) * len(self.ages.count) // _CELLS_AT_ONCE
        with np.errstate(all="ignore"):
            values = np.concatenate([self._at(some) for some in np.array_split(points, batches)])
        return np.where(np.isfinite(values) & (points[:, 1] > 0), values, -np.inf)

    def _at(self, points: Floats) -> Floats:
        offset, slope = points[:, :1], points[:, 1:]
        weibull = self.family == "weibull"

        def log_survival(log_ages: Floats) -> Floats:
            z = slope * log_ages - offset
            return np.asarray(-np.exp(z) if weibull else log_ndtr(-z))

        log_ages, counts = self._exact
        z = slope * log_ages - offset
        log_density = z - np.exp(z) if weibull else -(z * z + np.log(2 * np.pi)) / 2
        value = (log_density + np.log(slope) - log_ages) @ counts
        value += log_survival(self._survivals[0]) @ self._survivals[1]
        before, after = log_survival(self._spans[0]), log_survival(self._spans[1])
        return np.asarray(value + (before + np.log(-np.expm1(after - before))) @ self._spans[2])

    def peak(self) -> Peak | None:
        """None where the data do not single out one believable fit."""
        from scipy.optimize import minimize

        ages = self.ages
        failures = ages.count[ages.failed].sum()

        @lru_cache(maxsize=2)
        def cost(offset: float, log_slope: float) -> tuple[float, Floats, Floats]:
            around = np.array([offset, log_slope]) + 1e-4 * _STENCIL
            around[:, 1] = np.exp(around[:, 1].clip(max=20))
            return _derivatives(np.minimum(-self(around) / failures, 1e30), (1e-4, 1e-4))

        exposure = ages.count @ (np.where(ages.failed, ages.upper, ages.lower) - ages.entry)
        found = minimize(
            lambda x: cost(*x)[:2],
            [np.log(max(exposure / failures, 1e-3)), 0.0],
            jac=True,
            hess=lambda x: cost(*x)[2],
            method="trust-exact",
            options={"gtol": 1e-7, "maxiter": 100, "max_trust_radius": 10},
        )
        point = np.array([found.x[0], np.exp(found.x[1].clip(max=20))])
        log_scale = point[0] / point[1] if _SLOPES[0] <= point[1] <= _SLOPES[1] else np.inf
        believable = -np.log(_FURTHEST_SCALE) < log_scale < np.log(_FURTHEST_SCALE * ages.oldest)
        if not believable or found.fun >= 1e30 or np.abs(found.jac).max() > 1e-4:
            return None
        steps = (1e-3, 1e-3 * point[1])
        value, _, curvature = _derivatives(self(point + _STENCIL * steps), steps)
        information, directions = np.linalg.eigh(-curvature)
        if not information.min() * point[1] ** 2 > 1e-4:
            return None
        return Peak(point, value, directions / np.sqrt(information))

    def contour(self, peak: Peak) -> Floats:
        """Points round the peak, over which any function's range is its profile interval."""
        angles = np.linspace(0, 2 * np.pi, _RAYS, endpoint=False)
        rays = np.column_stack([np.cos(angles), np.sin(angles)]) @ peak.axes.T
        inside, outside = np.full(_RAYS, np.log(1e-3)), np.full(_RAYS, np.log(1e3))
        for _ in range(18):
            middle = (inside + outside) / 2
            drop = peak.log_likelihood - self(peak.point + rays * np.exp(middle)[:, None])
            inside = np.where(drop < PROFILE_DROP, middle, inside)
            outside = np.where(drop < PROFILE_DROP, outside, middle)
        return np.asarray(peak.point + rays * np.exp(inside)[:, None])

    def draws(self, peak: Peak, random: np.random.Generator) -> Floats:
        """Points from the posterior, by importance sampling from a Student-t round the peak.

        The prior is flat in ln(scale) and ln(shape), which gives complete samples exact coverage.
        """
        freedom = 5
        steps = random.standard_normal((_PROPOSALS, 2))
        steps /= np.sqrt(random.chisquare(freedom, (_PROPOSALS, 1)) / freedom)
        points = peak.point + steps @ peak.axes.T
        keep = points[:, 1] > _SLOPES[0]
        points, steps = points[keep], steps[keep]
        log_proposal = -(freedom + 2) / 2 * np.log1p((steps**2).sum(axis=1) / freedom)
        log_weights = self(points) - 2 * np.log(points[:, 1]) - log_proposal
        weights = np.exp(log_weights - log_weights.max())
        return np.asarray(points[random.choice(len(points), DRAWS, p=weights / weights.sum())])


def constant_rate_peak(ages: Ages) -> tuple[float, float]:
    """The likeliest constant rate, in the table's unit, and its log-likelihood."""
    from scipy.optimize import minimize_scalar

    likelihood = Likelihood(ages, "weibull")
    found = minimize_scalar(
        lambda offset: -likelihood(np.array([[offset, 1.0]]))[0],
        bounds=(-40, 60),
        method="bounded",
        options={"xatol": 1e-9},
    )
    return float(np.exp(-found.x)), -float(found.fun)


def _derivatives(values: Floats, steps: tuple[float, float]) -> tuple[float, Floats, Floats]:
    """Value, gradient and Hessian by central differences over `_STENCIL`."""
    grid = values.reshape(3, 3)
    first = np.array([grid[2, 1] - grid[0, 1], grid[1, 2] - grid[1, 0]]) / 2
    cross = (grid[2, 2] - grid[2, 0] - grid[0, 2] + grid[0, 0]) / 4
    second = np.array([[grid[:, 1] @ (1, -2, 1), cross], [cross, grid[1] @ (1, -2, 1)]])
    return float(grid[1, 1]), first / steps, second / np.outer(steps, steps)
