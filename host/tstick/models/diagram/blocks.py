"""A block of identical units, with its exact reliability and long-run unavailability."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline

from tstick.models.distributions import (
    Duration,
    Floats,
    Life,
    has_constant_rate,
    survival_quadrature,
)


@dataclass(frozen=True)
class Block:
    """It works while `needed` of its `units` do. Each unit is repaired on its own, as new."""

    name: str
    life: Life
    units: int = 1
    needed: int = 1
    cold: bool = False
    """Units beyond `needed` wait without ageing, and take over at once."""
    repair: Duration | None = None
    """None if a failed unit stays failed."""
    delay: Duration | None = None
    """From detection until the repair starts."""
    test_interval: float = 0.0
    """A failure goes unnoticed for a time that is uniform between zero and this."""
    replace_at: float = math.inf
    """The operating age of preventive replacement."""
    replace_time: float = 0.0

    @property
    def spares(self) -> int:
        return self.units - self.needed

    @property
    def has_cold_spares(self) -> bool:
        return self.cold and self.spares > 0

    @property
    def mean_down_time(self) -> float:
        if self.repair is None:
            return math.inf
        return self.test_interval / 2 + (self.delay.mean if self.delay else 0) + self.repair.mean


def reliability(block: Block, times: Floats) -> tuple[Floats, Floats]:
    """The chances that the block is working and failed, with no maintenance of any kind.

    Both are worked out directly, so that whichever is tiny keeps its digits.
    """
    life = block.life
    if not block.has_cold_spares:
        return _enough_of(block, life.survival(times), life.failed(times))
    if has_constant_rate(life):
        stages, elapsed = block.spares + 1, block.needed * times / life.scale
        return special.gammaincc(stages, elapsed), special.gammainc(stages, elapsed)
    return _cold_reliability(block, times)


def unavailability(block: Block) -> float | None:
    """The long-run share of time that the block is down. None where no exact form exists."""
    if math.isinf(block.life.mean) and math.isinf(block.replace_at):
        return 0.0
    if block.repair is None:
        return 1.0
    if block.has_cold_spares:
        exact = has_constant_rate(block.life) and math.isinf(block.replace_at)
        return _cold_unavailability(block) if exact else None
    up, down = _mean_cycle(block)
    return float(_enough_of(block, np.array(up / (up + down)), np.array(down / (up + down)))[1])


def approximate_unavailability(block: Block) -> float | None:
    """The safety engineer's first-order form: λ (MRT + T/2) for one unit, 3 Q² for 2 of 3."""
    if block.repair is None or block.has_cold_spares:
        return None
    up, down = _mean_cycle(block)
    lost = block.spares + 1
    return min(1.0, math.comb(block.units, lost) * min(1.0, down / up) ** lost)


def _enough_of(block: Block, up: Floats, down: Floats) -> tuple[Floats, Floats]:
    """The two tails of the binomial distribution."""
    if block.units == 1:
        return up, down
    lost = block.spares + 1
    return special.betainc(block.needed, lost, up), special.betainc(lost, block.needed, down)


def _mean_cycle(block: Block) -> tuple[float, float]:
    """One unit's mean up time, and the mean down time that follows it."""
    if math.isinf(block.replace_at):
        return block.life.mean, block.mean_down_time
    failed = float(block.life.failed(np.array(block.replace_at)))
    up = float(survival_quadrature(block.life, block.replace_at)[1].sum())
    return up, failed * block.mean_down_time + (1 - failed) * block.replace_time


def _cold_unavailability(block: Block) -> float:
    # A birth-death chain in the units that are down. As no repair waits for another, its steady
    # state depends on the down time only through the mean.
    load = block.mean_down_time / block.life.mean
    if load == 0:
        return 0.0
    down = np.arange(block.units)
    ratios = np.minimum(block.needed, block.units - down) * load / (down + 1)
    shares = special.softmax(np.concatenate([[0], np.cumsum(np.log(ratios))]))
    return float(shares[block.spares + 1 :].sum())


def _cold_reliability(block: Block, times: Floats) -> tuple[Floats, Floats]:
    """Each working position uses up one life after another; they share the spares."""
    outlasts = [_sum_survival(block.life, lives, times) for lives in range(1, block.spares + 2)]
    one_position = np.diff(outlasts, axis=0, prepend=0).clip(0)
    failures = one_position
    for _ in range(block.needed - 1):
        failures = np.array(
            [(failures[: n + 1] * one_position[n::-1]).sum(axis=0) for n in range(len(failures))]
        )
    working = failures.sum(axis=0).clip(0, 1)
    return working, 1 - working


def _sum_survival(life: Life, lives: int, times: Floats) -> Floats:
    """The chance that `lives` lives, end to end, outlast each time."""
    if lives == 1:
        return life.survival(times)
    spline = _sum_spline(life, lives)
    first, last = np.exp(spline.x[[0, -1]])
    values = spline(np.log(times.clip(first, last))).clip(0, 1)
    return np.where(times <= first, 1.0, np.where(times >= last, 0.0, values))


@lru_cache(maxsize=256)
def _sum_spline(life: Life, lives: int) -> CubicSpline:
    """R_n(t) = R(t) + ∫ R_{n-1}(t - quantile(u)) du, for u from 0 to F(t).

    Integrating over probability removes the density's pole, and the tanh-sinh rule crowds its
    points at both ends, where what is left is steep.
    """
    first, last = life.quantile(np.array([1e-7, 1 - 1e-15]))
    times = np.geomspace(first, lives * last, 1500)
    steps = np.linspace(-3, 3, 121)
    shares = special.expit(np.pi * np.sinh(steps))
    weights = np.pi * np.cosh(steps) * shares * (1 - shares)
    failed = life.failed(times)
    left = times[:, None] - life.quantile(failed[:, None] * shares)
    later = _sum_survival(life, lives - 1, left.clip(0)) @ (weights / weights.sum())
    return CubicSpline(np.log(times), life.survival(times) + failed * later)
