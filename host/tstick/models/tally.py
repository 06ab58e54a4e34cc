"""The mean of a simulated quantity, with the simulation's own error."""

import math
from dataclasses import dataclass

from tstick.models.distributions import Floats


@dataclass(frozen=True)
class Mean:
    value: float
    standard_error: float


class Tally:
    """Takes runs a batch at a time, so memory does not grow with their number."""

    def __init__(self) -> None:
        self._count, self._mean, self._squares = 0, 0.0, 0.0

    def add(self, values: Floats) -> "Tally":
        # Chan's pairwise update: a plain sum of squares would lose an availability's small spread.
        mean, count = float(values.mean()), self._count + len(values)
        shift, weight = mean - self._mean, len(values) / count
        self._squares += float(values.var()) * len(values) + shift**2 * self._count * weight
        self._mean += shift * weight
        self._count = count
        return self

    def mean(self) -> Mean:
        return Mean(self._mean, math.sqrt(self._squares / max(1, self._count - 1) / self._count))
