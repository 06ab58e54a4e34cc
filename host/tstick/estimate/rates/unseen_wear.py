"""Wear-out that no test has shown, but that too few failures cannot rule out.

Worn parts fail faster now than they did on average, so a constant rate's interval can lie wholly
under the truth. Each draw therefore takes one of these cases, by its posterior chance: no
component wears, all do with one shape, or one of them does.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from tstick.estimate.rates.ageing import Lived
from tstick.estimate.rates.hazards import log_mean_hazard
from tstick.estimate.rates.shapes import SHAPES, log_gathered
from tstick.survival.uncertainty import DRAWS, Sampled, derive, generator

_CHANCE_ALL_WEAR, _CHANCE_ONE_WEARS = 0.55, 0.1
"""Before the data."""
_FEW_FAILURES = 14
"""Past this many the tests for ageing take over, and the odds of wear that they miss fall away."""
_PLACES = np.flatnonzero((SHAPES > 1.5) & (SHAPES <= 5))
"""The shapes that wear-out may have, all as likely."""


@dataclass(frozen=True)
class Wear:
    """Every value is 1, and so is every draw in which the component does not wear."""

    shape: Sampled
    doubt: Sampled
    """The present rate over the average so far."""
    unit_hazard: Sampled
    """The present rate at a Weibull scale of one hour."""

    def scale_hours(self, rate_per_hour: Sampled) -> Sampled:
        """The Weibull scale that gives the parts in service this rate."""
        scales = derive(np.divide, self.unit_hazard, rate_per_hour)
        return scales if self is NO_WEAR else derive(lambda s, b: s ** (1 / b), scales, self.shape)


NO_WEAR = Wear(*[Sampled.exactly(1.0)] * 3)


def unseen_wear(components: Mapping[str, Lived], stream: str) -> dict[str, Wear]:
    """For the components with exposure and parts in service, once any of them has failed."""
    gains = {
        name: one.shapes.gain[_PLACES]
        for name, one in components.items()
        if one.shapes and one.parts
    }
    if not gains:
        return {}
    log_chances = np.array([sum(gains.values()), *gains.values()])
    log_chances[0] += np.log(_CHANCE_ALL_WEAR / len(_PLACES))
    log_chances[1:] += np.log(_CHANCE_ONE_WEARS / len(_PLACES) / len(gains))
    failures = sum(one.seen.failures for one in components.values())
    log_chances -= np.log1p((failures / _FEW_FAILURES) ** 3)
    with_constant = np.append(log_chances, np.log(1 - _CHANCE_ALL_WEAR - _CHANCE_ONE_WEARS))
    cumulative = np.cumsum(np.exp(with_constant - with_constant.max()))
    strata = (np.arange(DRAWS) + 0.5) / DRAWS * cumulative[-1]
    cells = generator(stream, "unseen wear").permutation(np.searchsorted(cumulative, strata))
    cases, places = np.divmod(cells, len(_PLACES))
    places = _PLACES[places]

    found = {}
    alone = {name: case for case, name in enumerate(gains, start=1)}
    for name, one in components.items():
        wears = (cases == 0) | (cases == alone.get(name, 0))
        if not (wears.any() and one.parts and one.seen.exposure_hours):
            continue
        log_hazards = log_mean_hazard(one.parts)
        doubts = np.exp((log_hazards - log_gathered(one.lives))[places]) * one.seen.exposure_hours
        drawn = SHAPES[places], doubts, np.exp(log_hazards[places])
        found[name] = Wear(*(Sampled(1.0, np.where(wears, each, 1.0)) for each in drawn))
    return found
