"""Lives as arrays, in the one form that every survival model reads."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tstick.domain.lives import Life
from tstick.survival.uncertainty import Floats


@dataclass(frozen=True, eq=False)
class Ages:
    """`count` parts, watched from `entry`, failed between `lower` and `upper`.

    The two are equal where the age is known exactly, and `upper` is infinite for survivors.
    Ages are in units of `unit_hours`, a typical age at failure, so that no fit depends on the
    scale of time.
    """

    entry: Floats
    lower: Floats
    upper: Floats
    count: Floats
    unit_hours: float

    @property
    def failed(self) -> NDArray[np.bool_]:
        return np.isfinite(self.upper)

    @property
    def exact(self) -> NDArray[np.bool_]:
        return np.asarray(self.lower == self.upper)

    @property
    def oldest(self) -> float:
        return float(np.where(self.failed, self.upper, self.lower).max())


def ages_of(lives: Sequence[Life]) -> Ages:
    """Merge equal lives. Some life must have failed, and some life must have an age above zero.

    No model has a density at age zero, so a failure there is put within the first interval.
    """
    first_hours = min(life.hours for life in lives if life.hours > 0)
    counts: Counter[tuple[float, float, float]] = Counter()
    for life in lives:
        if life.failed:
            last_ok = life.hours if life.last_ok_hours is None else life.last_ok_hours
            lower = max(last_ok, life.entry_hours)
            counts[life.entry_hours, lower, life.hours or first_hours] += life.count
        elif life.hours > life.entry_hours:
            counts[life.entry_hours, life.hours, math.inf] += life.count
    entry, lower, upper, count = np.array([(*key, counts[key]) for key in sorted(counts)], float).T
    failed = np.isfinite(upper)
    unit = math.exp(np.average(np.log(upper[failed]), weights=count[failed]))
    return Ages(entry / unit, lower / unit, upper / unit, count, unit)
