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
_MOST_TRIES = 12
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
            generation.share * weight(one).value * effect.what_if(name).value,
            one.seen,
        )
        for generation in rates.generations.values()
        for name, one in generation.components.items()
    ]

    def field_shows(extra_hours: float) -> bool:
        return at_most >= upper_limit(
            (factor, _longer(seen, share * extra_hours)) for share, factor, seen in terms
        )

    def upper_end(extra_hours: float) -> float:
        tallies = {
            name: {
                key: _longer(c.seen, one.share * extra_hours) for key, c in one.components.items()
            }
            for name, one in rates.generations.items()
        }
        return _weighted_sum(rates_given(rates, tallies, may_wear=True), weight).high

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
    needed = None if wearing else _least_hours(field_shows)
    if needed is not None:
        needed = _hours_until(upper_end, at_most, needed, now.high)
    return Target(limit, "missed" if failed and now.low > at_most else "not yet shown", needed)


def _longer(seen: Tally, hours: float) -> Tally:
    return Tally(seen.failures, seen.exposure_hours + hours)


def _weighted_sum(components: Mapping[str, Rates], weight: _Weight) -> Estimate:
    terms = (derive(lambda r, w: r * w, c.rate_per_hour, weight(c)) for c in components.values())
    return total(terms).estimate()


def _least_hours(enough: Callable[[float], bool]) -> float | None:
    least, most = 0, round(_MOST_HOURS)
    if not enough(most):
        return None
    while most > least + 1:
        middle = (least + most) // 2
        least, most = (least, middle) if enough(middle) else (middle, most)
    return float(most)


def _hours_until(
    upper_end: Callable[[float], float], at_most: float, hours: float, end_now: float
) -> float | None:
    """From `hours` on, by secants: one over the upper end grows almost in line with the hours."""
    last_hours, last_end = 0.0, end_now
    for _ in range(_MOST_TRIES):
        if (end := upper_end(hours)) <= at_most:
            return hours
        more = hours * (end / at_most - 1)
        if last_end > end:
            more = (hours - last_hours) * (1 / at_most - 1 / end) / (1 / end - 1 / last_end)
        last_hours, last_end = hours, end
        hours = float(math.ceil(1.01 * (hours + more)))
        if hours > _MOST_HOURS:
            break
    return None
