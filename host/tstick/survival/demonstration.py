"""The test that would demonstrate a reliability: how many parts, for how long.

A part that just meets reliability R at the target's age fails a test k times as long with the
chance 1 - R^(k^shape). A test demonstrates R if such parts would seldom pass it.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass

from scipy.special import betainc, betaincinv

from tstick.errors import TStickError
from tstick.survival.uncertainty import LEVEL, check_confidence

_FAILURES = (0, 1, 2)
_MULTIPLES = (1.0, 1.5, 2.0, 3.0)
_MOST_PARTS = 10**15


@dataclass(frozen=True)
class Trial:
    """Run `parts` for `length` each. They pass if at most `failures` fail."""

    parts: int
    length: float
    failures: int


@dataclass(frozen=True)
class Demonstration:
    """Any one of `trials` would show `reliability` at `age`, with one-sided `confidence`."""

    reliability: float
    age: float
    confidence: float
    shape: float | None
    trials: tuple[Trial, ...]


def plan_demonstration(
    reliability: float,
    age: float,
    confidence: float = LEVEL,
    *,
    shape: float | None = None,
    parts: int | None = None,
    length: float | None = None,
) -> Demonstration:
    """The parts for some lengths of test or for this `length`, or the length for these `parts`.

    >>> plan_demonstration(0.9, 1000).trials[0]
    Trial(parts=22, length=1000.0, failures=0)
    """
    check_confidence(confidence)
    if not 0 < reliability < 1 or not 0 < age < math.inf:
        raise TStickError("A target needs a reliability between 0 and 1, and an age above 0.")
    if parts and length:
        raise TStickError("Give --parts or --test-length, not both: each decides the other.")
    if shape is None and (parts or (length and length != age)):
        raise TStickError(
            "Trading parts against length needs a Weibull shape. Give --shape: 1 for a constant "
            "rate, or more for wear."
        )
    hazard = -math.log(reliability)
    if parts and shape:
        risks = {n: betaincinv(n + 1, parts - n, confidence) for n in _FAILURES if n < parts}
        trials = [
            Trial(parts, age * (-math.log1p(-risk) / hazard) ** (1 / shape), failures)
            for failures, risk in risks.items()
        ]
    else:
        lengths = [length] if length else [age * k for k in _MULTIPLES[: None if shape else 1]]
        trials = [
            Trial(_parts(hazard, each / age, shape or 1.0, failures, confidence), each, failures)
            for each in lengths
            for failures in _FAILURES
        ]
    return Demonstration(reliability, age, confidence, shape, tuple(trials))


def _parts(hazard: float, multiple: float, shape: float, failures: int, confidence: float) -> int:
    """The fewest of which more than `failures` would fail, with this confidence."""
    risk = -math.expm1(-hazard * math.exp(min(shape * math.log(multiple), 100)))
    counts = range(failures + 1, _MOST_PARTS)
    enough = bisect_left(
        counts, True, key=lambda n: betainc(failures + 1, n - failures, risk) >= confidence - 1e-12
    )
    if enough == len(counts):
        raise TStickError("No number of parts could show that in so short a test. Lengthen it.")
    return counts[enough]
