"""One stick's own rates: its generation's, at its own level, playing intensity and parts' ages."""

import numpy as np

from tstick.estimate.rates.hazards import expected_failures
from tstick.estimate.rates.intensity import MECHANICAL
from tstick.estimate.rates.mix import FleetRates
from tstick.estimate.rates.paper_hours import true_over_stated
from tstick.survival.uncertainty import Sampled, derive, total


def own_factors(rates: FleetRates, generation: str, name: str) -> dict[str, Sampled]:
    """By component, the stick's hazard over its generation's. An unknown name is a new stick."""
    kind = rates.generations[generation]
    factor = kind.differences.factor(name)
    if (one := kind.watched.get(name)) and one.hours:
        own_ratio = true_over_stated([one])
        factor = derive(lambda f, usual, own: f * usual / own, factor, kind.hours_ratio, own_ratio)
    harder = rates.intensity.relative.get(name)
    mechanical = derive(np.multiply, factor, harder) if harder else factor
    return {part: mechanical if part in MECHANICAL else factor for part in kind.components}


def own_rate(rates: FleetRates, generation: str, name: str, hours: float) -> Sampled:
    """The stick's mean rate per hour over the next `hours`, with its faulty parts repaired."""
    kind = rates.generations[generation]
    one = kind.watched.get(name)
    hazards = []
    for part, factor in own_factors(rates, generation, name).items():
        model, age_hours = kind.components[part], one.age_hours(part) if one else None
        if age_hours is None:
            hazards.append(derive(np.multiply, model.rate_per_hour, factor))
        else:
            expected = expected_failures(model.shape, model.scale_hours, age_hours, hours)
            hazards.append(derive(lambda e, f: e * f / hours, expected, factor))
    return total(hazards)
