"""What the fleet's rates mean for each stick."""

import math
from dataclasses import replace

from tstick.domain.history import History, Instrument
from tstick.estimate.battery import battery_fade
from tstick.estimate.performances import DAYS_A_MONTH, use_hours_per_day
from tstick.estimate.rates import FleetRates
from tstick.estimate.rates.field_limit import field_limit
from tstick.estimate.rates.own import own_rate
from tstick.estimate.results import InstrumentEstimate, Performances
from tstick.estimate.trend import laplace_trend
from tstick.survival.uncertainty import Estimate


def estimate_instruments(
    history: History, rates: FleetRates, performances: Performances
) -> dict[str, InstrumentEstimate]:
    usual_hours_per_day = performances.hours * performances.per_month / DAYS_A_MONTH
    estimates = {}
    for one in history.instruments:
        own_pace = None if performances.per_month_origin == "given" else use_hours_per_day(one)
        kind = rates.generations[one.generation]
        watched, rate = kind.watched[one.name], stick_rate(rates, one, performances.hours)
        estimates[one.name] = InstrumentEstimate(
            name=one.name,
            generation=one.generation,
            next_show_chance=lasting_chance(rate, performances.hours),
            faulty_parts=tuple(name for name, part in one.parts.items() if part.faulty),
            intensity=rates.intensity.levels.get(one.name),
            trend=laplace_trend([one]),
            battery=battery_fade(one, performances.hours, own_pace or usual_hours_per_day),
            rate_per_hour=rate,
            counted_failures=sum(watched.seen(part).failures for part in kind.components),
            exposure_hours=watched.hours,
        )
    return estimates


def stick_rate(rates: FleetRates, stick: Instrument, performance_hours: float) -> Estimate:
    """Its upper end keeps to the exact limit of its own counts, or its generation's if lower."""
    kind = rates.generations[stick.generation]
    found = own_rate(rates, stick.generation, stick.name, performance_hours).estimate()
    watched = kind.watched[stick.name]
    weighted = [
        (rates.intensity.what_if(part).value, watched.seen(part), one.seen)
        for part, one in kind.components.items()
        if one.rate_per_hour.value
    ]
    own = field_limit((weight, seen) for weight, seen, _ in weighted) or math.inf
    shared = field_limit((weight, seen) for weight, _, seen in weighted)
    return replace(found, high=max(found.high, min(own, shared)))


def lasting_chance(rate_per_hour: Estimate, hours: float) -> Estimate:
    ends = rate_per_hour.value, rate_per_hour.high, rate_per_hour.low
    return Estimate(*(math.exp(-rate * hours) for rate in ends))
