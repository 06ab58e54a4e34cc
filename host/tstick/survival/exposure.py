"""Failures counted against hours, and the exact limits that such counts allow."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from scipy.special import gammaincinv

from tstick.domain.lives import Life
from tstick.survival.uncertainty import TAIL, Estimate


@dataclass(frozen=True, slots=True)
class Tally:
    """All that a constant rate needs to know about a set of lives."""

    failures: int = 0
    exposure_hours: float = 0.0

    @property
    def is_empty(self) -> bool:
        return not (self.failures or self.exposure_hours)


def tally(lives: Iterable[Life]) -> Tally:
    """A failure known only to lie in an interval is taken to have come at its middle."""
    failures, exposures = 0, []
    for life in lives:
        end = life.hours
        if life.failed:
            failures += life.count
            if life.last_ok_hours is not None:
                end = (max(life.last_ok_hours, life.entry_hours) + life.hours) / 2
        exposures.append(life.count * (end - life.entry_hours))
    return Tally(failures, math.fsum(exposures))


def exact_rate(seen: Tally, tail: float = TAIL) -> Estimate | None:
    """Failures over exposure, with the chi-square limits of a Poisson count."""
    if not seen.exposure_hours:
        return None
    low = gammaincinv(seen.failures, tail) if seen.failures else 0.0
    high = gammaincinv(seen.failures + 1, 1 - tail)
    return Estimate(*(float(count) / seen.exposure_hours for count in (seen.failures, low, high)))


def upper_limit(terms: Iterable[tuple[float, Tally]]) -> float:
    """The upper limit of Σ weight × rate from the counts alone, by Fay and Feuer's gamma method.

    It is the exact Poisson limit when weights and exposures are all equal.
    """
    mean = variance = heaviest = 0.0
    for weight, seen in terms:
        if not weight:
            continue
        if not seen.exposure_hours:
            return math.inf
        each = weight / seen.exposure_hours
        mean += each * seen.failures
        variance += each * each * seen.failures
        heaviest = max(heaviest, each)
    mean, variance = mean + heaviest, variance + heaviest * heaviest
    if not variance:
        return 0.0
    return float(gammaincinv(mean * mean / variance, 1 - TAIL)) * variance / mean
