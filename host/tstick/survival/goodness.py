"""Whether a fitted model fits at all: failures seen against failures expected, by stretch of age.

Under the model, the cumulative hazard that a part reaches is a life of constant rate 1. The test
lets that rate differ in a few stretches of equal exposure, and takes the likelihood ratio.
"""

import numpy as np

from tstick.survival.life_models import ChiSquareTest, LifeModel
from tstick.survival.life_table import Ages
from tstick.survival.uncertainty import Floats

LEAST_FAILURES = 6


def fit_test(ages: Ages, model: LifeModel) -> ChiSquareTest | None:
    """None with too few failures, or too few inspections, to tell."""
    if ages.failures < LEAST_FAILURES:
        return None
    entry, lower, upper = (
        model.region.likeliest_cumulative_hazard(x * ages.unit_hours)
        for x in (ages.entry, ages.lower, np.where(ages.failed, ages.upper, ages.lower))
    )
    if not np.isfinite(upper).all():
        return None
    spans = ages.failed & (upper > lower)
    edges = _edges(entry, upper, ages.count, int(np.clip(1.5 * ages.failures**0.4, 3, 10)))
    if not ages.exact.any():
        # Only the ages of inspection part one stretch from the next.
        seen = np.unique(np.concatenate([lower, upper]))
        edges = np.unique(seen[np.searchsorted(seen, edges).clip(max=len(seen) - 1)])
        edges = edges[(edges > entry.min()) & (edges < seen[-1])]
    starts, stops = np.append(0.0, edges), np.append(edges, np.inf)
    stretches = len(starts)
    if stretches <= len(model.parameters) and not ages.exact.any():
        return None

    def within(begin: Floats, end: Floats) -> Floats:
        return np.asarray(
            end.clip(starts[:, None], stops[:, None]) - begin.clip(starts[:, None], stops[:, None])
        )

    lasted, open_to = within(entry, lower) @ ages.count, within(lower[spans], upper[spans])
    sharp = ages.failed & ~spans
    exact = np.bincount(np.searchsorted(edges, upper[sharp]), ages.count[sharp], stretches)
    counts = ages.count[spans]

    def log_likelihood(rates: Floats) -> float:
        logs = np.log(rates, where=exact > 0, out=np.zeros(stretches))
        return float(exact @ logs - lasted @ rates + counts @ np.log(-np.expm1(-rates @ open_to)))

    rates = np.ones(stretches)
    fitted = reached = log_likelihood(rates)
    exposure = (lasted + open_to @ counts).clip(min=1e-300)
    for _ in range(500):
        rates = (exact + rates * (open_to @ (counts / -np.expm1(-rates @ open_to)))) / exposure
        before, reached = reached, log_likelihood(rates)
        if reached - before < 1e-6:
            break
    # The fit saw more than these counts, so it uses up less than a degree for each parameter.
    return ChiSquareTest.of(2 * (reached - fitted), stretches - 1) if stretches > 1 else None


def _edges(entry: Floats, end: Floats, count: Floats, stretches: int) -> Floats:
    """The places that cut all the exposure into equal shares."""
    places = np.concatenate([entry, end])
    order = np.argsort(places)
    watched = np.concatenate([count, -count])[order].cumsum()[:-1]
    exposure = np.append(0.0, (watched * np.diff(places[order])).cumsum())
    shares = exposure[-1] * np.arange(1, stretches) / stretches
    return np.asarray(np.interp(shares, exposure, places[order]))
