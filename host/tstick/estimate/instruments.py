"""What the fleet's rates mean for each stick."""

import numpy as np

from tstick.domain.history import History, Instrument
from tstick.estimate.battery import battery_fade
from tstick.estimate.performances import DAYS_A_MONTH, use_hours_per_day
from tstick.estimate.rates import FleetRates
from tstick.estimate.rates.ageing import expected_failures
from tstick.estimate.results import InstrumentEstimate, Performances
from tstick.estimate.trend import laplace_trend
from tstick.survival.uncertainty import Estimate, Sampled, derive, total


def estimate_instruments(
    history: History, rates: FleetRates, performances: Performances
) -> dict[str, InstrumentEstimate]:
    usual_hours_per_day = performances.hours * performances.per_month / DAYS_A_MONTH
    averages = {name: _average_multiplier(history, rates, name) for name in rates.generations}
    estimates = {}
    for one in history.instruments:
        own_pace = None if performances.per_month_origin == "given" else use_hours_per_day(one)
        estimates[one.name] = InstrumentEstimate(
            name=one.name,
            generation=one.generation,
            next_show_chance=_chance(one, rates, averages[one.generation], performances.hours),
            faulty_parts=tuple(name for name, part in one.parts.items() if part.faulty),
            intensity=rates.intensity.levels.get(one.name),
            trend=laplace_trend([one]),
            battery=battery_fade(one, performances.hours, own_pace or usual_hours_per_day),
        )
    return estimates


def _average_multiplier(history: History, rates: FleetRates, generation: str) -> Sampled:
    """The effect of intensity that the generation's observed rates already hold."""
    levels = rates.intensity.levels
    played = [
        (one.use_hours, levels[one.name])
        for one in history.instruments
        if one.generation == generation and one.name in levels
    ]
    if not played:
        return Sampled.exactly(1.0)
    all_hours = sum(hours for hours, _ in played)
    return derive(
        lambda power: sum(hours * level**power for hours, level in played) / all_hours,
        rates.intensity.exponent,
    )


def _chance(one: Instrument, rates: FleetRates, average: Sampled, hours: float) -> Estimate:
    level = rates.intensity.levels.get(one.name)
    hazards = []
    for name, component in rates.generations[one.generation].components.items():
        part = one.parts.get(name)
        age_hours = part.age_hours if part else one.earlier_hours + one.use_hours
        hazard = expected_failures(component.shape, component.scale_hours, age_hours, hours)
        if level and name in rates.intensity.summary.components:
            harder = rates.intensity.multiplier(name, level)
            hazard = derive(lambda h, own, usual: h * own / usual, hazard, harder, average)
        hazards.append(hazard)
    return derive(lambda expected: np.exp(-expected), total(hazards)).estimate()
