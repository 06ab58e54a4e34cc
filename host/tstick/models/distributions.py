"""How long a life or a repair lasts."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Weibull:
    """Survival is exp[-(t / scale)^shape]. Shape 1 is a constant rate of 1 / scale."""

    shape: float
    scale: float

    @property
    def mean(self) -> float:
        return self.scale * math.gamma(1 + 1 / self.shape)

    def survival(self, times: Floats) -> Floats:
        return np.exp(-self._hazard(times))

    def failed(self, times: Floats) -> Floats:
        return -np.expm1(-self._hazard(times))

    def quantile(self, shares: Floats) -> Floats:
        return self.scale * (-np.log1p(-shares)) ** (1 / self.shape)

    def draw(self, random: np.random.Generator, count: int) -> Floats:
        # The inverse transform, since -ln U is a standard exponential.
        return self.scale * random.standard_exponential(count) ** (1 / self.shape)

    def _hazard(self, times: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return (times / self.scale) ** self.shape


@dataclass(frozen=True)
class LogNormal:
    """ln t is normal, with mean ln(scale) and standard deviation sigma."""

    sigma: float
    scale: float

    @property
    def mean(self) -> float:
        return self.scale * math.exp(self.sigma**2 / 2)

    def survival(self, times: Floats) -> Floats:
        return np.asarray(special.ndtr(-self._score(times)))

    def failed(self, times: Floats) -> Floats:
        return np.asarray(special.ndtr(self._score(times)))

    def quantile(self, shares: Floats) -> Floats:
        return np.asarray(self.scale * np.exp(self.sigma * special.ndtri(shares)))

    def draw(self, random: np.random.Generator, count: int) -> Floats:
        return self.scale * random.lognormal(0, self.sigma, count)

    def _score(self, times: Floats) -> Any:
        with np.errstate(divide="ignore"):
            return np.log(times / self.scale) / self.sigma


@dataclass(frozen=True)
class Gamma:
    """A whole shape is the sum of that many exponential stages, each of mean `scale`."""

    shape: float
    scale: float

    @property
    def mean(self) -> float:
        return self.shape * self.scale

    def survival(self, times: Floats) -> Floats:
        return np.asarray(special.gammaincc(self.shape, times / self.scale))

    def failed(self, times: Floats) -> Floats:
        return np.asarray(special.gammainc(self.shape, times / self.scale))

    def quantile(self, shares: Floats) -> Floats:
        return np.asarray(self.scale * special.gammaincinv(self.shape, shares))

    def draw(self, random: np.random.Generator, count: int) -> Floats:
        return random.gamma(self.shape, self.scale, count)


@dataclass(frozen=True)
class Observed:
    """One of these times, each as likely as another. A single one is a fixed time."""

    values: tuple[float, ...]

    @property
    def mean(self) -> float:
        return math.fsum(self.values) / len(self.values)

    def survival(self, times: Floats) -> Floats:
        return 1 - np.searchsorted(sorted(self.values), times, side="right") / len(self.values)

    def draw(self, random: np.random.Generator, count: int) -> Floats:
        return random.choice(np.array(self.values, dtype=float), count)


Life = Weibull | LogNormal | Gamma
Duration = Life | Observed

_LEGENDRE_NODES, _LEGENDRE_WEIGHTS = np.polynomial.legendre.leggauss(8)


def exponential(rate: float) -> Weibull:
    return Weibull(1, 1 / rate if rate else math.inf)


def has_constant_rate(duration: Duration) -> bool:
    return isinstance(duration, Weibull | Gamma) and duration.shape == 1


def stretched(life: Life, factor: float) -> Life:
    """Every life longer by `factor`, which divides a constant rate by it."""
    return replace(life, scale=life.scale * factor)


def survival_quadrature(duration: Duration, end: float, panels: int = 40) -> tuple[Floats, Floats]:
    """Times and weights with which Σ weight × g(time) is ∫ survival(t) g(t) dt from 0 to `end`.

    Panels break wherever the survival jumps or bends, and `panels` more divide the range for g.
    """
    if isinstance(duration, Observed):
        breaks = np.array(duration.values)
    else:
        breaks = duration.quantile(special.expit(np.linspace(-24, 36, 121)))
    end = min(end, float(breaks.max()))
    edges = np.union1d(breaks[breaks < end], np.linspace(0, end, panels + 1))
    half = np.diff(edges)[:, None] / 2
    times = (edges[:-1, None] + half * (1 + _LEGENDRE_NODES)).ravel()
    return times, (half * _LEGENDRE_WEIGHTS).ravel() * duration.survival(times)
