"""The availability model: components in series.

λ = Σ λc                  MTBF = 1 / λ        MPBF = MTBF / t_p     PIR = t_p λ
T_m = Σ (λc / λ) MTTRc    PMR = MTBF / T_m
MRC = Σ (λc / λ) MRCc     DMC = MRC / MTBF
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from tstick.estimate.results import Figures
from tstick.survival.uncertainty import Sampled, derive, total


@dataclass(frozen=True)
class Rates:
    """What the model needs to know of one component."""

    rate_per_hour: Sampled
    repair_hours: Sampled
    repair_cost: Sampled

    @property
    def cost_per_hour(self) -> Sampled:
        return derive(np.multiply, self.rate_per_hour, self.repair_cost)


def series_figures(components: Collection[Rates], performance_hours: float) -> Figures:
    """Values go through the formulas once, and so does every joint draw, for the intervals."""
    rate = total(one.rate_per_hour for one in components)
    downtime = total(derive(np.multiply, one.rate_per_hour, one.repair_hours) for one in components)
    dmc = total(one.cost_per_hour for one in components)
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
