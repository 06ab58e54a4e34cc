"""Lives as arrays, in the one form that every survival model reads."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tstick.domain.lives import Life
from tstick.survival.uncertainty import Floats

Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class LifeArrays:
    """The fields of `Life`, as given. `last_ok` is the last age at which a part worked."""

    hours: Floats
    failed: Flags
    count: Floats
    entry: Floats
    last_ok: Floats

    @property
    def has_intervals(self) -> bool:
        return bool((self.last_ok < self.hours).any())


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

    @cached_property
    def failed(self) -> Flags:
        return np.isfinite(self.upper)

    @cached_property
    def exact(self) -> Flags:
        return np.asarray(self.lower == self.upper)

    @cached_property
    def oldest(self) -> float:
        return float(max(self.lower.max(), self.upper.compress(self.failed).max()))

    @cached_property
    def failures(self) -> float:
        return float(self.count @ self.failed)


def arrays_of(lives: Sequence[Life] | LifeArrays) -> LifeArrays:
    """Each field of the lives as one array."""
    if isinstance(lives, LifeArrays):
        return lives
    hours = np.array([life.hours for life in lives], float)
    failed = np.array([life.failed for life in lives], bool)
    entry = np.array([life.entry_hours for life in lives], float)
    stated = np.array([life.last_ok_hours for life in lives], float)
    last_ok = np.where(failed & ~np.isnan(stated), np.maximum(stated, entry), hours)
    return LifeArrays(hours, failed, np.array([x.count for x in lives], float), entry, last_ok)


def sums_by(places: NDArray[np.intp], weights: Floats, size: int = 0) -> Floats:
    """The total weight at each place. Unlike `np.bincount`, it gives floats even with no rows."""
    return np.bincount(places, weights, size).astype(float, copy=False)


def ages_of(lives: Sequence[Life] | LifeArrays) -> Ages:
    """Some life must have failed, and some life must have an age above zero.

    No model has a density at age zero, so a failure there is put within the first interval.
    """
    table = arrays_of(lives)
    hours = table.hours
    if not hours.all():
        hours = np.where(hours > 0, hours, hours[hours > 0].min())
    failures = table.count * table.failed
    unit = math.exp(np.log(hours) @ failures / failures.sum())
    with np.errstate(divide="ignore"):
        upper = hours / (unit * table.failed)
    columns = [table.entry / unit, table.last_ok / unit, upper, table.count]
    telling = table.failed | (table.hours > table.entry)
    entry, lower, upper, count = columns if telling.all() else [x[telling] for x in columns]
    return Ages(entry, lower, upper, count, unit)
