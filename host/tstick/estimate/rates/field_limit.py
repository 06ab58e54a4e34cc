"""The exact limit from the field counts alone, under which no prior may pull an upper end."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from scipy.special import gammaincinv, ndtr, ndtri

from tstick.survival.exposure import Tally, upper_limit
from tstick.survival.uncertainty import DRAWS, Sampled

Term = tuple[float, Tally]
"""A rate's weight in a sum, and its field data."""

_MIDDLE = DRAWS // 2
_LEVELS = np.arange(_MIDDLE + 1, DRAWS + 1).clip(max=DRAWS - 0.5) / DRAWS
"""Of each draw in the upper half, such that the one that ends an interval stands at 95 %."""
_SCORES = ndtri(_LEVELS)
_KNOTS = np.union1d(np.linspace(0, _SCORES[-1], 24), ndtri(0.95))
_HOLD = ((_LEVELS - 0.5) / 0.4).clip(max=1)
"""The limit takes hold by degrees, from the median to the 90th percentile."""
_ROUNDING = 1 + 1e-6


def field_limit(terms: Iterable[Term]) -> float:
    """The 95 % limit of Σ weight × rate, over the terms that have exposure."""
    return upper_limit(term for term in terms if term[1].exposure_hours) * _ROUNDING


def held_to_limit(
    rates: Mapping[str, Sampled], terms: Mapping[str, Sequence[Term]], dispersion: float = 1.0
) -> dict[str, Sampled]:
    """The rates, with the upper draws of their sum raised to the exact limit at each level.

    The rise goes mostly to the components watched least, since the limit is high on their account.
    Values do not change, nor do components with no exposure or a rate of zero.
    """
    steps = {
        name: [(weight / seen.exposure_hours, seen.failures) for weight, seen in exposed]
        for name, each in terms.items()
        if rates[name].value and (exposed := [t for t in each if t[0] and t[1].exposure_hours])
    }
    if not steps:
        return dict(rates)
    heaviest = {name: max(step for step, _ in each) for name, each in steps.items()}
    # Fay and Feuer's gamma: the counts, and one more failure where it would weigh most.
    one_more = dispersion * max(heaviest.values())
    every = [pair for each in steps.values() for pair in each]
    mean = sum(step * count for step, count in every) + one_more
    variance = dispersion * sum(step * step * count for step, count in every) + one_more**2
    at_knots = np.log(gammaincinv(mean * mean / variance, ndtr(_KNOTS)))
    limits = np.exp(np.interp(_SCORES, _KNOTS, at_knots) + math.log(_ROUNDING * variance / mean))

    summed = np.sum([rates[name].draws for name in steps], axis=0)
    upper = np.argsort(summed)[_MIDDLE:]
    rise = np.zeros(DRAWS)
    rise[upper] = _HOLD * (limits - summed[upper]).clip(0)
    shares = {
        name: (rates[name].draws + 1e-300) * (heaviest[name] / one_more) ** 2 for name in steps
    }
    rise /= np.sum(list(shares.values()), axis=0)
    raised = {
        name: Sampled(rates[name].value, rates[name].draws + rise * share)
        for name, share in shares.items()
    }
    return {**rates, **raised}
