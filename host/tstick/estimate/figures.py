"""The availability model: components in series.

λ = Σ λc                  MTBF = 1 / λ        MPBF = MTBF / t_p     PIR = t_p λ
T_m = Σ (λc / λ) MTTRc    PMR = MTBF / T_m
MRC = Σ (λc / λ) MRCc     DMC = MRC / MTBF
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from tstick.estimate.results import Figures
from tstick.survival.uncertainty import Estimate, Sampled, derive, total


@dataclass(frozen=True)
class Rates:
    """What the model needs to know of one component."""

    rate_per_hour: Sampled
    repair_hours: Sampled
    repair_cost: Sampled

    @property
    def cost_per_hour(self) -> Sampled:
        return derive(np.multiply, self.rate_per_hour, self.repair_cost)


def headline_figures(
    components: Collection[Rates], performance_hours: float
) -> tuple[Estimate, Estimate, Estimate]:
    """PIR, PMR and DMC alone."""
    rate, downtime, dmc = _sums(components)
    pir = derive(lambda per_hour: performance_hours * per_hour, rate)
    return pir.estimate(), derive(np.reciprocal, downtime).estimate(), dmc.estimate()


def series_figures(components: Collection[Rates], performance_hours: float) -> Figures:
    """Values go through the formulas once, and so does every joint draw, for the intervals."""
    rate, downtime, dmc = _sums(components)
    pir = derive(lambda per_hour: performance_hours * per_hour, rate)
    return Figures(
        rate_per_hour=rate.estimate(),
        mtbf_hours=derive(np.reciprocal, rate).estimate(),
        mpbf=derive(np.reciprocal, pir).estimate(),
        pir=pir.estimate(),
        interruption_chance=derive(lambda expected: -np.expm1(-expected), pir).estimate(),
        repair_hours=derive(np.divide, downtime, rate).estimate(),
        pmr=derive(np.reciprocal, downtime).estimate(),
        repair_cost=derive(np.divide, dmc, rate).estimate(),
        dmc=dmc.estimate(),
    )


def _sums(components: Collection[Rates]) -> tuple[Sampled, Sampled, Sampled]:
    """Failures, hours of repair and cost, each for an hour of use."""
    return (
        total(one.rate_per_hour for one in components),
        total(derive(np.multiply, one.rate_per_hour, one.repair_hours) for one in components),
        total(one.cost_per_hour for one in components),
    )
