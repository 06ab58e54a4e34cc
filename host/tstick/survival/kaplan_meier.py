"""The share of parts that survive to each age, with no model assumed."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from tstick.domain.lives import Life
from tstick.survival.life_models import SurvivalCurve
from tstick.survival.life_table import LifeArrays, arrays_of, sums_by
from tstick.survival.uncertainty import LEVEL, Floats


def survival_curve(lives: Sequence[Life] | LifeArrays, confidence: float = LEVEL) -> SurvivalCurve:
    """Kaplan and Meier's curve, or Turnbull's if failures lie in intervals. The band is log-log."""
    table, tail = arrays_of(lives), (1 - confidence) / 2
    if table.has_intervals:
        from tstick.survival.turnbull import turnbull_steps

        steps, hazard, variance = turnbull_steps(table)
    else:
        steps, hazard, variance = _product_limit(table)
    oldest = table.hours.max(initial=0.0)
    start = _before_any_failure(table, steps[0] if len(steps) else oldest, tail)
    with np.errstate(all="ignore"):
        spread = np.exp(-ndtri(tail) * np.sqrt(variance) / hazard)
        survival, low, high = np.exp(-hazard), np.exp(-hazard * spread), np.exp(-hazard / spread)
    # Where the curve reaches zero the band would collapse, as if that were certain.
    alive = survival > 0
    high = np.where(alive, high, high[alive][-1] if alive.any() else 1.0)
    rows = np.hstack([start, [steps, survival, np.where(alive, low, 0.0), high]])
    if oldest > rows[0, -1]:
        rows = np.column_stack([rows, [oldest, *rows[1:, -1]]])
    return SurvivalCurve(*map(tuple, rows.tolist()))


def risk_sets(table: LifeArrays, steps: Floats) -> tuple[Floats, Floats]:
    """How many failed at each of these rising ages, and how many were at risk of it.

    A part that enters at the very age at which another fails was not at risk of that failure.
    """
    leaves = np.searchsorted(steps, table.hours, side="right")
    enters = np.where(table.entry > 0, np.searchsorted(steps, table.entry, side="right"), 0)
    enters = np.minimum(enters, leaves - table.failed)
    size = len(steps) + 1
    change = sums_by(enters, table.count, size) - sums_by(leaves, table.count, size)
    return sums_by(leaves, table.count * table.failed, size)[1:], change.cumsum()[:-1]


def _product_limit(table: LifeArrays) -> tuple[Floats, Floats, Floats]:
    """The ages of failure, -ln(survival) from each on, and Greenwood's variance of that."""
    steps = np.unique(table.hours[table.failed])
    failed, at_risk = risk_sets(table, steps)
    with np.errstate(divide="ignore"):
        hazard = -np.log1p(-failed / at_risk).cumsum()
        return steps, hazard, (failed / (at_risk * (at_risk - failed))).cumsum()


def _before_any_failure(table: LifeArrays, until: float, tail: float) -> Floats:
    """Here the log-log band has no width, so the exact binomial limit takes its place."""
    watched = table.entry < until
    ends, which = np.unique(np.minimum(table.last_ok[watched], until), return_inverse=True)
    leaving = sums_by(which, table.count[watched])
    lasting = leaving[::-1].cumsum()[::-1][ends > 0]
    ages = np.concatenate([[0.0], ends[ends > 0]])
    low = np.append(tail ** (1 / lasting), 0.0)
    # Past the last age at which any part was seen to work, nothing is known.
    known = (ages < until) | (np.arange(len(ages)) == 0)
    ones = np.ones(known.sum())
    if table.has_intervals and (first := table.last_ok[table.last_ok < table.hours].min()) < until:
        low = np.where(ages < first, low, 0.0)
    return np.array([ages[known], ones, low[known], ones])
