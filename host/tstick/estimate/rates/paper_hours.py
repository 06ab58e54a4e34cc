"""The doubt about hours that a person stated, where no log counted them.

A diary's or a guess's error is taken to be the same on every stick of a lab, so it does not
average out, however many sticks or failures there are.
"""

from collections.abc import Iterable
from functools import cache

import numpy as np

from tstick.estimate.rates.watched import Watched
from tstick.survival.uncertainty import DRAWS, Floats, Sampled, generator

DIARY_SPREAD = 0.3
GUESS_SPREAD = 0.6
"""The standard deviations of ln(true hours / stated hours)."""


def true_over_stated(watched: Iterable[Watched]) -> Sampled:
    """The hours that these sticks were really played, over the hours on record."""
    hours = diary = guessed = 0.0
    for one in watched:
        hours += one.hours
        if one.instrument:
            diary += one.instrument.diary_hours
            guessed += one.instrument.guessed_hours
    if not (diary or guessed):
        return Sampled.exactly(1.0)
    errors = diary * _error("diary", DIARY_SPREAD) + guessed * _error("guess", GUESS_SPREAD)
    return Sampled(1.0, 1 + errors / hours)


@cache
def _error(kind: str, spread: float) -> Floats:
    return np.expm1(generator(kind, "hours").normal(0, spread, DRAWS))
