"""Numbers that are not known exactly."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from tstick.errors import TStickError

Floats = NDArray[np.float64]

LEVEL = 0.9
"""The share of the probability that every interval holds."""
TAIL = 0.05
"""The share that it leaves on each side."""
DRAWS = 10_000


@dataclass(frozen=True, slots=True)
class Estimate:
    """A value and its interval, 90 % unless another was asked for. An open end is infinite."""

    value: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Sampled:
    """A value with draws from its uncertainty. Draws at the same index belong together."""

    value: float
    draws: Floats

    @classmethod
    def exactly(cls, value: float) -> "Sampled":
        return cls(value, np.full(DRAWS, value))

    def estimate(self) -> Estimate:
        # Picking draws, where the default would interpolate, keeps an infinite one from giving NaN.
        low, high = np.quantile(self.draws, [TAIL, 1 - TAIL], method="nearest")
        return Estimate(self.value, min(float(low), self.value), max(float(high), self.value))


def check_confidence(confidence: float) -> None:
    if not 0.5 <= confidence <= 0.9999:
        raise TStickError(f"A confidence of {confidence:g} is not from 0.5 to 0.9999. Try 0.95.")


def derive(formula: Callable[..., Any], *inputs: Sampled) -> Sampled:
    """Apply one formula to the values and to every draw. Dividing by zero gives infinity."""
    with np.errstate(divide="ignore", over="ignore"):
        value = formula(*(np.float64(one.value) for one in inputs))
        return Sampled(float(value), formula(*(one.draws for one in inputs)))


def total(terms: Iterable[Sampled]) -> Sampled:
    return derive(lambda *each: sum(each), *terms)


def generator(*names: str) -> np.random.Generator:
    """A random stream that depends on its names alone, so one figure never disturbs another."""
    return np.random.default_rng([crc32(name.encode()) for name in names])
