"""Numbers as people read them, with no more digits than an estimate deserves."""

import math
from collections.abc import Callable
from typing import Protocol

LARGEST_AMOUNT = 1e15
"""No rate, cost or length of time that a person gives is larger."""


class Interval(Protocol):
    @property
    def low(self) -> float: ...
    @property
    def high(self) -> float: ...


def number(value: float, digits: int = 2) -> str:
    """Round to significant digits: 0.0025, 16, 48,000. Only the extremes get an exponent."""
    if not math.isfinite(value):
        return "unknown" if math.isnan(value) else "∞"
    if value == 0:
        return "0"
    rounded = float(f"{value:.{digits - 1}e}")
    exponent = math.floor(math.log10(abs(rounded)))
    if not -6 <= exponent < 10:
        return f"{rounded:.{digits - 1}e}"
    return f"{rounded:,.{max(0, digits - 1 - exponent)}f}"


def percent(share: float, digits: int = 2) -> str:
    """A fraction as a percentage. Close to 1 it gains digits, so as not to promise 100 %."""
    if 0.9 < share < 1:
        decimals = max(digits - 2, -math.floor(math.log10(100 * (1 - share))))
        return f"{100 * share:.{decimals}f} %"
    return f"{number(100 * share, digits)} %"


def interval(estimate: Interval, form: Callable[[float], str] = number) -> str:
    """An estimate's range, each end written by `form`."""
    return f"{form(estimate.low)} to {form(estimate.high)}"


def counted(count: int, noun: str) -> str:
    """`1 failure`, `2 glitches`."""
    plural = noun + ("es" if noun.endswith(("ch", "sh", "s")) else "s")
    return f"{count:,} {noun if count == 1 else plural}"


def clock_time(seconds: float) -> str:
    """Such as 0:42:10."""
    minutes, odd_s = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{odd_s:02}"
