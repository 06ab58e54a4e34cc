"""Whether a component's hazard changes with age, and what it then is for the parts in service."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import chdtrc

from tstick.domain.lives import Life
from tstick.survival.life_table import ages_of
from tstick.survival.likelihood import Likelihood, constant_rate_peak
from tstick.survival.support import NO_PEAK, why_no_shape
from tstick.survival.uncertainty import Floats, Sampled, derive, generator

LEAST_FAILURES = 6
SIGNIFICANCE = 0.05
"""For a whole generation: the components that are tested share it."""


@dataclass(frozen=True)
class Ageing:
    """A Weibull life whose shape the evidence sets apart from 1."""

    shape: Sampled
    scale_hours: Sampled

    @property
    def kind(self) -> Literal["wear-out", "early failure"]:
        return "wear-out" if self.shape.value > 1 else "early failure"


def judge_ageing(lives: Sequence[Life], tests: int, stream: str) -> tuple[Ageing | None, str]:
    """Test a Weibull life against a constant rate by likelihood ratio, and say what it showed."""
    failures = sum(life.count for life in lives if life.failed)
    if failures < LEAST_FAILURES:
        return None, f"It takes {LEAST_FAILURES} failures to judge ageing."
    if reason := why_no_shape(lives):
        return None, reason
    ages = ages_of(lives)
    likelihood = Likelihood(ages, "weibull")
    peak = likelihood.peak()
    if peak is None:
        return None, NO_PEAK
    gain = max(peak.log_likelihood - constant_rate_peak(ages)[1], 0.0)
    p_value = float(chdtrc(1, 2 * gain))
    chance = p_phrase(p_value)
    finding = f"The Weibull shape is {peak.point[1]:.2f} ({chance} against a constant rate)"
    if p_value >= SIGNIFICANCE / tests:
        return None, f"{finding}; ageing would need p < {SIGNIFICANCE / tests:.2g}."
    offsets, slopes = likelihood.draws(peak, generator(stream, "ageing")).T
    offset, shape = Sampled(float(peak.point[0]), offsets), Sampled(float(peak.point[1]), slopes)
    ageing = Ageing(shape, derive(lambda a, b: ages.unit_hours * np.exp(a / b), offset, shape))
    return ageing, f"{finding}, which shows {ageing.kind}."


def p_phrase(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"


def expected_failures(
    shape: Sampled, scale_hours: Sampled, age_hours: float, hours: float
) -> Sampled:
    """The hazard that a part of this age gathers in the next `hours`."""

    def gathered(shapes: Floats, scales: Floats) -> Floats:
        end = age_hours + hours
        # Written as a share of the hazard by the end, so that two huge terms never cancel.
        share = -np.expm1(shapes * np.log1p(np.float64(-hours / end)))
        return np.asarray(np.exp((shapes * np.log(end / scales)).clip(max=100)) * share)

    return derive(gathered, shape, scale_hours)
