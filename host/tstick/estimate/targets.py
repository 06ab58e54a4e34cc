"""Whether the evidence shows that PIR and PMR meet the makers' requirements.

A target is met only when the interval clears it and the field data would do so on their own,
without the table. Both targets limit a weighted sum of rates: PIR, and 1 / PMR.
"""

import math
from collections.abc import Callable, Mapping

from tstick.estimate.figures import Rates
from tstick.estimate.rates.mix import FleetRates, rates_given
from tstick.estimate.results import Target
from tstick.survival.exposure import Tally, upper_limit
from tstick.survival.uncertainty import Estimate, Sampled, derive, total

PIR_LIMIT = 0.01
PMR_LIMIT = 1.0

_MOST_HOURS = 1e7
_Weight = Callable[[Rates], Sampled]


def judge_targets(rates: FleetRates, performance_hours: float) -> dict[str, Target]:
    hours = Sampled.exactly(performance_hours)
    return {
        "pir": _judge(rates, lambda _: hours, PIR_LIMIT, at_most=PIR_LIMIT),
        "pmr": _judge(rates, lambda one: one.repair_hours, PMR_LIMIT, at_most=1 / PMR_LIMIT),
    }


def _judge(rates: FleetRates, weight: _Weight, limit: float, at_most: float) -> Target:
    effect = rates.intensity
    terms = [
        (
            generation.share,
            generation.share
            * weight(one).value
            * effect.multiplier(name, effect.summary.level).value,
            one.seen,
        )
        for generation in rates.generations.values()
        for name, one in generation.components.items()
    ]

    def field_shows(extra_hours: float) -> bool:
        return at_most >= upper_limit(
            (factor, _longer(seen, share * extra_hours)) for share, factor, seen in terms
        )

    def interval_shows(extra_hours: float) -> bool:
        tallies = {
            name: {
                key: _longer(c.seen, one.share * extra_hours) for key, c in one.components.items()
            }
            for name, one in rates.generations.items()
        }
        return _weighted_sum(rates_given(rates, tallies), weight).high <= at_most

    now = _weighted_sum(rates.components, weight)
    if now.high <= at_most and not rates.is_prediction and field_shows(0):
        return Target(limit, "met", 0.0)
    failed = any(share and seen.failures for share, _, seen in terms)
    wearing = now.high > at_most and any(
        one.basis == "wear-out"
        for generation in rates.generations.values()
        for one in generation.components.values()
        if generation.share
    )
    # Under wear-out more hours mean older parts, so no number of them can be promised to help.
    needed = None if wearing else _least_hours(field_shows, 1.0, precision=1.0001)
    if needed is not None:
        needed = _least_hours(interval_shows, needed, precision=1.05)
    return Target(
        limit,
        "missed" if failed and now.low > at_most else "not yet shown",
        None if needed is None else float(math.ceil(needed)),
    )


def _longer(seen: Tally, hours: float) -> Tally:
    return Tally(seen.failures, seen.exposure_hours + hours)


def _weighted_sum(components: Mapping[str, Rates], weight: _Weight) -> Estimate:
    terms = (derive(lambda r, w: r * w, c.rate_per_hour, weight(c)) for c in components.values())
    return total(terms).estimate()


def _least_hours(enough: Callable[[float], bool], least: float, precision: float) -> float | None:
    if enough(least):
        return least
    if not enough(_MOST_HOURS):
        return None
    most = _MOST_HOURS
    while most > least * precision:
        middle = math.sqrt(least * most)
        least, most = (least, middle) if enough(middle) else (middle, most)
    return most
