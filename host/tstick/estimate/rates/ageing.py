"""Which components' hazards change with age, as far as the lives show."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc

from tstick.domain.lives import Life
from tstick.estimate.rates.shapes import (
    CONSTANT,
    SHAPES,
    ShapeEvidence,
    is_interval,
    log_gathered,
    p_value,
)
from tstick.estimate.rates.watched import InService
from tstick.survival.exposure import Tally
from tstick.survival.life_table import ages_of
from tstick.survival.likelihood import Likelihood, constant_rate_peak
from tstick.survival.support import NO_PEAK, why_no_shape
from tstick.survival.uncertainty import DRAWS, Floats, Sampled, derive, generator

LEAST_FAILURES = 6
SIGNIFICANCE = 0.025
"""For a whole generation: the components that are tested share it."""

_LEAST_FAILURES_TOGETHER = 12
_SIGNIFICANCE_TOGETHER = 0.005
"""Strict, since a scale for each of many components biases the shared shape upwards."""
_SIGNIFICANCE_PROMPTED = 0.157
"""Once one component is known to wear, the others need only win on AIC, which this level is."""


@dataclass(frozen=True)
class Lived:
    """One component's field data. `shapes` allows for the sticks' differences and for bursts."""

    lives: Sequence[Life]
    seen: Tally
    shapes: ShapeEvidence | None
    parts: InService | None


@dataclass(frozen=True)
class Ageing:
    """A Weibull life whose shape the evidence sets apart from 1."""

    shape: Sampled
    scale_hours: Sampled

    @property
    def kind(self) -> Literal["wear-out", "early failure"]:
        return "wear-out" if self.shape.value > 1 else "early failure"


Finding = tuple[Ageing | None, str]
"""The ageing shown, if any, and a sentence on what the test found."""


def judge_ageing(
    components: Mapping[str, Lived], dispersion: float, sticks_differ: bool, stream: str
) -> dict[str, Finding]:
    """Each component on its own, then together those that showed nothing."""
    tests = sum(one.seen.failures >= LEAST_FAILURES for one in components.values())
    level = SIGNIFICANCE / max(tests, 1)
    found: dict[str, Finding] = {}
    for name, one in components.items():
        if one.seen.failures < LEAST_FAILURES:
            found[name] = None, f"It takes {LEAST_FAILURES} failures to judge ageing."
        elif reason := why_no_shape(one.lives):
            found[name] = None, reason
        elif one.shapes and one.shapes.failures < LEAST_FAILURES:
            found[name] = None, "Too few of its failures lie outside bursts to judge ageing."
        elif one.shapes:
            found[name] = _alone(one, one.shapes, level, dispersion, f"{stream} {name}")
        else:
            found[name] = _from_intervals(one.lives, level, sticks_differ, f"{stream} {name}")
    rest = {name: one for name, one in components.items() if not found[name][0]}
    wears = any(ageing and ageing.kind == "wear-out" for ageing, _ in found.values())
    return found | _together(rest, wears, dispersion, stream)


def p_phrase(chance: float) -> str:
    return "p < 0.001" if chance < 0.001 else f"p = {chance:.2g}"


def _alone(
    one: Lived, evidence: ShapeEvidence, level: float, dispersion: float, stream: str
) -> Finding:
    best, chance = int(evidence.gain.argmax()), p_value(evidence.gain)
    if chance < level and not 0 < best < len(SHAPES) - 1:
        return None, NO_PEAK
    finding = _shape_phrase(SHAPES[best], chance)
    if chance < level:
        ageing = _life(one, best, _drawn(evidence.gain, stream), dispersion, stream)
        return ageing, f"{finding}, which shows {ageing.kind}."
    if p_value(evidence.pooled_gain) < level and evidence.pooled_gain.argmax() < CONSTANT:
        finding = (
            "Pooled, its lives look like early failure, but the sticks' differences explain that. "
            f"Allowing for them, t{finding[1:]}"
        )
    return None, f"{finding}; ageing would need p < {level:.2g}."


def _from_intervals(
    lives: Sequence[Life], level: float, sticks_differ: bool, stream: str
) -> Finding:
    """Failures known only to lie in intervals are pooled, so unlike sticks could mislead."""
    if not any(is_interval(life) or (life.failed and life.hours == 0) for life in lives):
        return None, "Its failures came in bursts or in long diary lines, so they show no shape."
    ages = ages_of(lives)
    likelihood = Likelihood(ages, "weibull")
    peak = likelihood.peak()
    if peak is None:
        return None, NO_PEAK
    gain = max(peak.log_likelihood - constant_rate_peak(ages)[1], 0.0)
    chance = float(chdtrc(1, 2 * gain))
    finding = _shape_phrase(peak.point[1], chance)
    if chance >= level:
        return None, f"{finding}; ageing would need p < {level:.2g}."
    if sticks_differ and peak.point[1] < 1:
        return None, f"{finding}, but the sticks differ, which looks the same as early failure."
    offsets, slopes = likelihood.draws(peak, generator(stream, "ageing")).T
    offset, shape = Sampled(float(peak.point[0]), offsets), Sampled(float(peak.point[1]), slopes)
    ageing = Ageing(shape, derive(lambda a, b: ages.unit_hours * np.exp(a / b), offset, shape))
    return ageing, f"{finding}, which shows {ageing.kind}."


def _together(
    components: Mapping[str, Lived], another_wears: bool, dispersion: float, stream: str
) -> dict[str, Finding]:
    """Wear-out that components show with one shape and a scale each, or nothing.

    Early failure is not pooled: to miss it overstates the rate, which is the safe side.
    """
    pooled = {
        name: one.shapes
        for name, one in components.items()
        if one.shapes and one.parts and _outlived(one.lives)
    }
    failures = sum(evidence.failures for evidence in pooled.values())
    if failures < (LEAST_FAILURES if another_wears else _LEAST_FAILURES_TOGETHER):
        return {}
    if len(pooled) == 1 and not another_wears:
        return {}
    gain = np.sum([evidence.gain for evidence in pooled.values()], axis=0)
    best, chance = int(gain.argmax()), p_value(gain)
    level = _SIGNIFICANCE_PROMPTED if another_wears else _SIGNIFICANCE_TOGETHER
    if not CONSTANT < best < len(SHAPES) - 1 or chance >= level:
        return {}
    finding = (
        f"The {failures} failures of {', '.join(pooled)} give a Weibull shape of "
        f"{SHAPES[best]:.2f} ({p_phrase(chance)} against a constant rate), which shows wear-out"
        f"{' when another component is known to wear' if another_wears else ''}."
    )
    drawn = _drawn(gain, stream)
    return {
        name: (_life(components[name], best, drawn, dispersion, f"{stream} {name}"), finding)
        for name in pooled
    }


def _outlived(lives: Sequence[Life]) -> bool:
    """Some part outlived the first failure. Otherwise the shape has no peak."""
    return max(life.hours for life in lives) > min(life.hours for life in lives if life.failed)


def _shape_phrase(shape: float, chance: float) -> str:
    return f"The Weibull shape is {shape:.2f} ({p_phrase(chance)} against a constant rate)"


def _drawn(gain: Floats, stream: str) -> NDArray[np.intp]:
    """Places in `SHAPES` from the posterior, under a prior that is flat in ln(shape)."""
    weights = np.exp(gain - gain.max())
    return generator(stream, "shape").choice(len(SHAPES), DRAWS, p=weights / weights.sum())


def _life(one: Lived, best: int, drawn: NDArray[np.intp], dispersion: float, stream: str) -> Ageing:
    """Given the shape b and n failures, scale^-b has the posterior Gamma(n) / S(b)."""
    log_sums, failures = log_gathered(one.lives), one.seen.failures
    counts = generator(stream, "scale").gamma(max(failures / dispersion, 1.0), size=DRAWS)
    counts *= failures / max(failures / dispersion, 1.0)
    shape = Sampled(float(SHAPES[best]), SHAPES[drawn])
    log_sum = Sampled(float(log_sums[best]), log_sums[drawn])
    scale_hours = derive(
        lambda b, s, n: np.exp((s - np.log(n)) / b), shape, log_sum, Sampled(failures, counts)
    )
    return Ageing(shape, scale_hours)
