"""The numbers and durations of a model file, worked out and checked."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from tstick.errors import TStickError
from tstick.models.distributions import Duration, Gamma, LogNormal, Observed, Weibull
from tstick.models.reader.expressions import Expression, evaluate
from tstick.models.reader.schema import DurationTable

SMALLEST, LARGEST = 1e-30, 1e30
"""Apart from zero, every rate and time lies between these, so no solver overflows."""

Names = Mapping[str, float]


class _PlacedError(TStickError):
    """Its message already starts with a place."""


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put `place` before any error's message: `file, blocks, gates, rate: ...`."""
    try:
        yield
    except TStickError as error:
        joint = ", " if isinstance(error, _PlacedError) else ": "
        raise _PlacedError(f"{place}{joint}{error}") from None


def number(
    key: str, expression: Expression | None, names: Names, low: float = 0, high: float = LARGEST
) -> float:
    """The value of `key`, which must lie from `low` to `high`."""
    assert expression is not None, "the schema requires it"
    with at(key):
        value = float(evaluate(expression, names))
        shown = (
            f"{expression!r} gives {value:g}, which"
            if isinstance(expression, str)
            else f"{value:g}"
        )
        if not math.isfinite(value):
            raise TStickError(f"{shown} is not a finite number. Check for a division by zero.")
        if value < 0 <= low:
            least = "more than zero" if low else "zero or more"
            raise TStickError(f"{shown} is negative. It must be {least}.")
        if not low <= value <= high or 0 < abs(value) < SMALLEST:
            least = f"{low:g}" if low else f"{SMALLEST:g} (or be zero)"
            raise TStickError(f"{shown} is out of range. It must lie from {least} to {high:,.10g}.")
    return value


def whole(key: str, expression: Expression, names: Names, low: int, high: int) -> int:
    value = number(key, expression, names, low, high)
    if abs(value - round(value)) > 1e-9:
        with at(key):
            raise TStickError(f"{value:g} is not a whole number. Give one.")
    return round(value)


def duration(key: str, table: DurationTable, names: Names) -> Duration:
    with at(key):
        if table.distribution == "observed":
            return Observed(tuple(number("values", value, names) for value in table.values))
        if table.distribution in ("fixed", "exponential"):
            mean = number("mean", table.mean, names)
            fixed = table.distribution == "fixed" or mean == 0
            return Observed((mean,)) if fixed else Weibull(1, mean)
        family: type[Weibull | Gamma | LogNormal]
        if table.distribution == "lognormal":
            family, form = LogNormal, number("sigma", table.sigma, names, 0.02, 4)
        else:
            family = Weibull if table.distribution == "weibull" else Gamma
            form = number("shape", table.shape, names, 0.2, 50)
        if table.mean is not None:
            return family(form, number("mean", table.mean, names, SMALLEST) / family(form, 1).mean)
        if table.mu is not None:
            return family(form, math.exp(number("mu", table.mu, names, -60, 60)))
        return family(form, number("scale", table.scale, names, SMALLEST))
