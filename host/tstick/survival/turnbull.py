"""Turnbull's curve: the likeliest of all curves, for failures that are known only to an interval.

The curve can fall only in a few cells of age. With H the cumulative hazard at their ends, a part
that lasted through cells adds -ΔH to the log-likelihood, and one that failed within some adds
ln(1 - exp(-ΔH)). That is concave, allows late entry, and is climbed by EM steps in turn with
Groeneboom's convex minorant steps.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import isotonic_regression

from tstick.survival.life_table import LifeArrays, sums_by
from tstick.survival.uncertainty import Floats

_MOST_STEPS_TO_INVERT = 1_500


@dataclass(frozen=True, eq=False)
class _Cells:
    """`count` parts failed within cells `first` up to but not including `last`."""

    lasted: Floats
    first: NDArray[np.intp]
    last: NDArray[np.intp]
    count: Floats

    def gathered(self, hazards: Floats) -> Floats:
        total = np.concatenate([[0.0], hazards.cumsum()])
        return np.asarray(total[self.last] - total[self.first])

    def spread(self, values: Floats) -> Floats:
        """For each cell, the sum of `values` over the failures that may lie in it."""
        size = len(self.lasted) + 1
        change = sums_by(self.first, values, size) - sums_by(self.last, values, size)
        return np.asarray(change.cumsum()[:-1])

    def log_likelihood(self, hazards: Floats) -> float:
        within = np.log(-np.expm1(-self.gathered(hazards)))
        return float(self.count @ within - self.lasted @ hazards)


def turnbull_steps(table: LifeArrays) -> tuple[Floats, Floats, Floats]:
    """The ends of the cells in which the curve falls, -ln(survival) there, and its variance."""
    ends, cells = _cells(table)
    # A cell that no part is known to have outlived takes all that is left.
    final = cells.lasted <= 0
    passed = np.concatenate([[0], final.cumsum()])
    open_rows = passed[cells.last] == passed[cells.first]
    cells = _Cells(
        np.where(final, 1.0, cells.lasted),
        cells.first[open_rows],
        cells.last[open_rows],
        cells.count[open_rows],
    )
    hazards, variance = np.zeros(len(ends)), np.zeros(len(ends))
    if open_rows.any():
        with np.errstate(all="ignore"):
            hazards = _likeliest(cells)
            hazards[hazards * (cells.lasted + cells.spread(cells.count)) < 1e-7] = 0
            variance = _variance(cells, hazards)
    hazards[final] = np.inf
    falls = (hazards > 0) & (passed[:-1] == 0)
    return ends[falls], hazards.cumsum()[falls], variance[falls]


def _cells(table: LifeArrays) -> tuple[Floats, _Cells]:
    """Cells run from where some failure's interval opens to the next age that closes anything."""
    ages = np.unique(np.concatenate([table.entry, table.last_ok, table.hours]))
    # Place 2i + 1 is the age ages[i], and place 2i the instant before it.
    enters, works, ends = (
        2 * np.searchsorted(ages, x) + 1 for x in (table.entry, table.last_ok, table.hours)
    )
    works -= table.failed & (works == ends)
    enters = np.minimum(np.where(table.entry > 0, enters, 0), works)
    closes = np.unique(np.concatenate([ends[table.failed], enters]))
    opens = np.unique(works)
    closing = np.unique(np.searchsorted(closes, opens, side="right"))
    places = closes[closing[closing < len(closes)]]
    enters, works, ends = (np.searchsorted(places, x, side="right") for x in (enters, works, ends))
    size = len(places) + 1
    lasted = sums_by(enters, table.count, size) - sums_by(works, table.count, size)
    spans, which = np.unique((works * size + ends)[table.failed], return_inverse=True)
    counts = sums_by(which, table.count[table.failed])
    cells = _Cells(lasted.cumsum()[:-1], spans // size, spans % size, counts)
    # Where no failure can lie the curve is level, whether or not any part was watched there.
    cells.lasted[cells.spread(counts) <= 0] = 1.0
    return ages[places // 2], cells


def _likeliest(cells: _Cells) -> Floats:
    possible = cells.spread(cells.count)
    hazards = cells.spread(cells.count / (cells.last - cells.first)) / (cells.lasted + possible)
    hazards = np.where(possible > 0, hazards, 0.0)
    reached = -np.inf
    for _ in range(2_000):
        expected = cells.spread(cells.count / -np.expm1(-cells.gathered(hazards)))
        hazards = _minorant_step(cells, hazards * expected.clip(0) / (cells.lasted + possible))
        before, reached = reached, cells.log_likelihood(hazards)
        if reached - before < 1e-14 * max(1.0, abs(reached)):
            break
    return hazards


def _minorant_step(cells: _Cells, hazards: Floats) -> Floats:
    """Newton's step for each H alone, then the nearest H that never falls."""
    size = len(hazards) + 1
    pull, bend = _derivatives(cells, hazards)
    gradient = -np.diff(cells.spread(pull) - cells.lasted, append=0.0)
    weights = (sums_by(cells.first, bend, size) + sums_by(cells.last, bend, size))[1:]
    weights = weights.clip(min=1e-6 * max(weights.mean(), 1e-6))
    total = isotonic_regression(hazards.cumsum() + gradient / weights, weights=weights).x
    step, here = np.diff(total.clip(min=0), prepend=0.0) - hazards, cells.log_likelihood(hazards)
    for _ in range(20):
        if cells.log_likelihood(hazards + step) >= here:
            return np.asarray(hazards + step)
        step /= 2
    return hazards


def _derivatives(cells: _Cells, hazards: Floats) -> tuple[Floats, Floats]:
    """The first derivative of each failure's term in its ΔH, and minus the second."""
    odds = 1 / np.expm1(cells.gathered(hazards))
    return cells.count * odds, cells.count * odds * (1 + odds)


def _variance(cells: _Cells, hazards: Floats) -> Floats:
    """Of H, from the observed information of the cells in which the curve falls."""
    step_of = np.concatenate([[0], (hazards > 0).cumsum()])
    size = step_of[-1] + 1
    if size > _MOST_STEPS_TO_INVERT:
        # So many steps come of exact ages, for which Greenwood's formula is the same thing.
        return np.asarray((np.expm1(hazards) / cells.lasted).cumsum())
    first, last, bend = step_of[cells.first], step_of[cells.last], _derivatives(cells, hazards)[1]
    links = sums_by(first * size + last, bend, size * size).reshape(size, size)
    links = links + links.T
    information = (np.diag(links.sum(axis=1)) - links)[1:, 1:]
    variances = np.linalg.inv(information + 1e-12 * np.diag(1 + information.diagonal())).diagonal()
    return np.asarray(np.concatenate([[0.0], variances.clip(min=0)])[step_of[1:]])
