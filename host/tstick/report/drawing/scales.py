"""Axes for the strips that the page draws itself, in percent of the strip's width."""

import math
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class LogScale:
    """Whole decades, from 10^first to 10^last."""

    first: int
    last: int

    @classmethod
    def covering(cls, values: Iterable[float]) -> "LogScale":
        decades = [math.log10(value) for value in values if 0 < value < math.inf] or [0.0]
        first = math.floor(min(decades))
        return cls(first, max(first + 1, math.ceil(max(decades))))

    def at(self, value: float) -> float:
        share = (math.log10(value) - self.first) / (self.last - self.first) if value > 0 else 0
        return round(100 * min(1, max(0, share)), 2)

    @property
    def ticks(self) -> list[float]:
        stride = math.ceil((self.last - self.first) / 5)
        return [10.0**decade for decade in range(self.first, self.last + 1, stride)]


@dataclass(frozen=True)
class LinearScale:
    """From zero to `end`."""

    end: float

    def at(self, value: float) -> float:
        return round(100 * value / self.end, 2) if self.end else 0.0

    @property
    def ticks(self) -> list[float]:
        if not self.end:
            return []
        decade = 10.0 ** math.floor(math.log10(self.end / 5))
        step = next(decade * n for n in (1, 2, 5, 10) if self.end / (decade * n) <= 5.5)
        return [step * n for n in range(int(self.end / step) + 1)]
