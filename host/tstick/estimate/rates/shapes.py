"""What one component's lives say of its Weibull shape, once the sticks may differ.

Sticks with unlike constant rates look, when pooled, like parts that fail young (Proschan, 1963).
So each stick gets a gamma frailty. With n failures at ages t, and S(b) the sum of
age^b - entry^b over a stick's lives, the log-likelihood of the shape b is

    n ln b + (b - 1) Σ ln t

plus that of the sticks' counts against their S(b), at its best α and m.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import chdtrc

from tstick.domain.lives import Life
from tstick.estimate.rates.frailty import ALIKE, Counts
from tstick.survival.uncertainty import Floats

_COARSE_STEP, _FINER = 0.1, 25
_BELOW, _ABOVE = 23, 39
COARSE_SHAPES = np.exp(_COARSE_STEP * np.arange(-_BELOW, _ABOVE + 1))
SHAPES = np.exp(_COARSE_STEP / _FINER * np.arange(-_BELOW * _FINER, _ABOVE * _FINER + 1))
"""From 0.1 to 50. Whatever is smooth in the shape is worked out coarsely, and then `refined`."""
CONSTANT = _BELOW * _FINER
"""Where `SHAPES` is 1."""

_ALPHAS = np.array([0.2, 0.4, 0.8, 1.6, 3.2, 8, ALIKE])
_ALIKE_BONUS = 1.0
"""Taken off every α but that of sticks alike, as one chosen from several always fits better."""


@dataclass(frozen=True, eq=False)
class ShapeEvidence:
    """The log-likelihood at each of `SHAPES`, over that of a constant rate."""

    failures: int
    gain: Floats
    pooled_gain: Floats
    """The same with the sticks taken as alike."""


def p_value(gain: Floats) -> float:
    """Of the best shape against a constant rate, by likelihood ratio."""
    return float(chdtrc(1, 2 * gain.max()))


def weigh_shapes(by_stick: Mapping[str | None, Sequence[Life]]) -> ShapeEvidence | None:
    """None without failures at known ages. The lives under None name no stick."""
    lives = [life for each in by_stick.values() for life in each]
    failed = [life for life in lives if life.failed]
    if not failed or any(life.hours == 0 or is_interval(life) for life in failed):
        return None
    if not any(life.hours > life.entry_hours for life in lives):
        return None
    oldest = max(life.hours for life in lives)
    sticks = np.repeat(np.arange(len(by_stick)), [len(each) for each in by_stick.values()])
    named = np.array([name is not None for name in by_stick])
    failures = np.bincount(sticks, [life.count * life.failed for life in lives], len(named))
    gathered = _gathered(lives, oldest)
    sums = np.array([np.bincount(sticks, row, len(named)) for row in gathered]).clip(1e-300)
    unnamed = float(failures[~named].sum()), sums[:, ~named].sum(axis=1)
    counts = Counts(failures[named], sums[:, named], *unnamed)
    alphas = _ALPHAS if len(by_stick) > 1 else _ALPHAS[-1:]
    log_ages = sum(life.count * np.log(life.hours / oldest) for life in failed)
    ages = counts.total * np.log(COARSE_SHAPES) + COARSE_SHAPES * log_ages
    by_alpha = refined(ages[:, None] + counts.log_likelihood(alphas, counts.best_levels(alphas)))
    pooled = by_alpha[:, -1]
    best = (by_alpha - _ALIKE_BONUS * (alphas < ALIKE)).max(axis=1)
    return ShapeEvidence(int(counts.total), best - best[CONSTANT], pooled - pooled[CONSTANT])


def log_gathered(lives: Sequence[Life]) -> Floats:
    """ln S(b) at each of `SHAPES`, with ages in hours."""
    oldest = max(life.hours for life in lives)
    sums = _gathered(lives, oldest).sum(axis=1).clip(1e-300)
    return np.asarray(refined(np.log(sums)) + SHAPES * np.log(oldest))


def is_interval(life: Life) -> bool:
    return life.failed and life.last_ok_hours is not None and life.last_ok_hours < life.hours


def refined(coarse: Floats) -> Floats:
    """From `COARSE_SHAPES` to `SHAPES` along the first axis, by cubics through four points."""
    return np.asarray(_refinement() @ coarse)


@cache
def _refinement() -> Floats:
    places = np.arange(len(SHAPES)) / _FINER
    first = (places.astype(int) - 1).clip(0, len(COARSE_SHAPES) - 4)
    weights = np.zeros((len(SHAPES), len(COARSE_SHAPES)))
    for point in range(4):
        others = [(places - first - each) / (point - each) for each in range(4) if each != point]
        weights[np.arange(len(SHAPES)), first + point] = np.prod(others, axis=0)
    return weights


def _gathered(lives: Sequence[Life], unit_hours: float) -> Floats:
    """Each life's part in S(b), with a row for each of `COARSE_SHAPES`."""
    ends, entries, counts = np.array([(one.hours, one.entry_hours, one.count) for one in lives]).T
    shapes = COARSE_SHAPES[:, None]
    return np.asarray(((ends / unit_hours) ** shapes - (entries / unit_hours) ** shapes) * counts)
