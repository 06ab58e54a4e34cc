"""Units that are repaired again and again: how many repairs a unit has had by each age."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from tstick.domain.lives import Life
from tstick.survival.life_table import arrays_of
from tstick.survival.uncertainty import Estimate

_ENOUGH_UNITS = 10
"""With fewer, the scatter between units is too poorly known to narrow the Poisson band."""


@dataclass(frozen=True)
class Recurrence:
    """Nelson's mean cumulative function with its band. Each value holds until the next age."""

    units: int
    age: tuple[float, ...]
    mcf: tuple[float, ...]
    low: tuple[float, ...]
    high: tuple[float, ...]

    def at(self, age: float) -> Estimate:
        step = bisect_right(self.age, age) - 1
        if step < 0:
            return Estimate(0.0, 0.0, self.high[0] if self.high else math.inf)
        return Estimate(self.mcf[step], self.low[step], self.high[step])


def mean_cumulative(lives: Sequence[Life], confidence: float) -> Recurrence:
    """From lives that each enter where the one before, of the same unit, ended.

    The variance is Lawless and Nadeau's, which allows for units that differ.
    """
    table = arrays_of(lives)
    numbers: dict[object, int] = {}
    unit = np.array([numbers.setdefault((x.instrument, x.component), len(numbers)) for x in lives])
    # Only units that never failed can share a row.
    size = np.ones(len(numbers))
    np.maximum.at(size, unit[~table.failed], table.count[~table.failed])
    ages = np.unique(table.hours[table.failed])
    leaves = np.searchsorted(ages, table.hours, side="right")
    enters = np.where(table.entry > 0, np.searchsorted(ages, table.entry, side="right"), 0)
    # A second row at age zero takes up after the failures there, not before them.
    carries_on = np.ones(len(unit), bool)
    carries_on[np.unique(unit, return_index=True)[1]] = False
    enters = np.where(carries_on, np.searchsorted(ages, table.entry, side="right"), enters)

    def by_step(steps: np.ndarray) -> list[np.ndarray]:
        order = np.argsort(steps, kind="stable")
        return np.split(order, np.searchsorted(steps[order], np.arange(1, len(ages) + 1)))

    watched, deviation = np.zeros(len(numbers)), np.zeros(len(numbers))
    rises, poisson, robust = np.zeros((3, len(ages)))
    entering, leaving = by_step(enters), by_step(leaves)
    for step in range(len(ages)):
        np.add.at(watched, unit[entering[step]], 1)
        np.add.at(watched, unit[leaving[step]], -1)
        rows = leaving[step + 1][table.failed[leaving[step + 1]]]
        at_risk = max(watched @ size, 1.0)
        rises[step] = table.count[rows].sum() / at_risk
        deviation -= watched * (rises[step] / at_risk)
        np.add.at(deviation, unit[rows], table.count[rows] / at_risk)
        poisson[step], robust[step] = rises[step] / at_risk, deviation**2 @ size
    units = int(size.sum())
    variance = robust if units >= _ENOUGH_UNITS else np.maximum(robust, poisson.cumsum())
    mcf = rises.cumsum()
    spread = np.exp(ndtri((1 + confidence) / 2) * np.sqrt(variance) / mcf)
    return Recurrence(units, *(tuple(x.tolist()) for x in (ages, mcf, mcf / spread, mcf * spread)))
