"""The Kaplan-Meier curve, through lifelines."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from tstick.domain.lives import Life
from tstick.survival.life_models import SurvivalCurve
from tstick.survival.uncertainty import LEVEL, TAIL


def survival_curve(lives: Sequence[Life]) -> SurvivalCurve:
    """The curve with its log-log band. A failure within an interval steps down at its end.

    A part that enters at the very age at which another fails was not at risk of that failure.
    """
    oldest = max((life.hours for life in lives), default=0.0)
    steps = sorted({life.hours for life in lives if life.failed})
    rows = _before_any_failure(lives, steps[0] if steps else oldest)
    if steps:
        rows += [(age, *row) for age, row in zip(steps, _at_steps(lives, steps), strict=True)]
    if oldest > rows[-1][0]:
        rows.append((oldest, *rows[-1][1:]))
    return SurvivalCurve(*zip(*rows, strict=True))


def _before_any_failure(lives: Sequence[Life], until_hours: float) -> list[tuple[float, ...]]:
    """Here the log-log band has no width, so the exact binomial limit takes its place."""
    leaving = Counter[float]()
    for life in lives:
        if life.entry_hours < until_hours:
            leaving[min(life.hours, until_hours)] += life.count
    rows: list[tuple[float, ...]] = []
    age, watched = 0.0, leaving.total()
    for hours in sorted(leaving):
        if hours > age:
            rows.append((age, 1.0, TAIL ** (1 / watched), 1.0))
        age, watched = hours, watched - leaving[hours]
    return rows or [(0.0, 1.0, 0.0, 1.0)]


def _at_steps(lives: Sequence[Life], steps: list[float]) -> list[list[float]]:
    from lifelines import KaplanMeierFitter

    # The curve depends only on which failures each part was at risk of. Counting ages in failures
    # passed closes the gaps in which nobody was watched, which lifelines refuses.
    failed = np.array([life.failed for life in lives], dtype=bool)
    counts = np.array([life.count for life in lives], dtype=float)
    entries = np.array([life.entry_hours for life in lives])
    leaves = np.searchsorted(steps, [life.hours for life in lives], side="right")
    enters = np.where(entries > 0, np.searchsorted(steps, entries, side="right"), 0)
    enters = np.minimum(enters, leaves - failed)
    used = enters < leaves
    fitter = KaplanMeierFitter(alpha=1 - LEVEL).fit(
        leaves[used],
        failed[used],
        entry=enters[used],
        weights=counts[used],
        timeline=np.arange(len(steps) + 1),
    )
    survival = fitter.survival_function_.to_numpy()[:, 0]
    low, high = fitter.confidence_interval_.to_numpy().T
    # Where the curve reaches zero the band would collapse, as if that were certain.
    high = np.where(survival > 0, high, high[survival > 0][-1])
    rows: list[list[float]] = np.column_stack([survival, np.nan_to_num(low), high])[1:].tolist()
    return rows
