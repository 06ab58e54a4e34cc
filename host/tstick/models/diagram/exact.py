"""The exact figures of a block diagram: reliability, mean life, availability, what-ifs."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tstick.models.diagram import blocks
from tstick.models.diagram.blocks import Block
from tstick.models.diagram.structure import Chances, Group, Structure
from tstick.models.distributions import Floats, stretched

_LOG_STEP = 0.008


@dataclass(frozen=True)
class Importance:
    """How much a block matters. A ratio is None where the system cannot fail."""

    birnbaum: float
    """The chance that the block decides whether the system works."""
    criticality: float | None
    """The chance, given that the system has failed, that restoring this block would restore it."""
    risk_achievement_worth: float | None
    """How many times likelier the system is to fail with this block failed."""


@dataclass(frozen=True)
class BlockResult:
    reliability: tuple[float, ...]
    mean_time_to_failure: float
    unavailability: float | None
    approximate_unavailability: float | None
    importance: Importance
    """For reliability, at the result's `focus_time`."""
    availability_importance: Importance | None


@dataclass(frozen=True)
class Change:
    """A what-if on one block. All but `block_gain` are figures of the whole system."""

    block: str
    added_units: int
    rate_cut: float
    block_gain: float
    """The rise in the block's own mean time to failure."""
    mean_time_to_failure: float
    reliability: float
    """At the result's `focus_time`."""
    availability: float | None


@dataclass(frozen=True)
class DiagramResult:
    """Reliability is without maintenance. Availability is long-run, and None without repairs."""

    times: tuple[float, ...]
    focus_time: float
    """The last of `times`, or else the mean time to failure."""
    reliability: tuple[float, ...]
    mean_time_to_failure: float
    availability: float | None
    unavailability: float | None
    approximate_unavailability: float | None
    blocks: Mapping[str, BlockResult]
    what_ifs: tuple[Change, ...]
    """Most reliable first."""


def solve_diagram(
    system: Group, times: Sequence[float] = (), added_units: int = 0, rate_cut: float = 0.0
) -> DiagramResult:
    """Solve a diagram, and try each block with up to `added_units` more and with its rate cut."""
    structure = Structure(system)
    grid = _Grid(structure.blocks, added_units, rate_cut)
    on_grid, whole_on_grid = _curves(structure, grid.times)
    mean = grid.integrate(whole_on_grid.working)
    focus = times[-1] if times else mean if math.isfinite(mean) else 1.0
    at_times, whole = _curves(structure, np.array([*times, focus], dtype=float))
    long_run = _LongRun(structure)

    results, changes = {}, []
    for index, block in enumerate(structure.blocks):
        own_mean = grid.integrate(on_grid[0, index])
        results[block.name] = BlockResult(
            reliability=tuple(at_times[0, index, :-1].tolist()),
            mean_time_to_failure=own_mean,
            unavailability=long_run.exact[index],
            approximate_unavailability=long_run.approximate[index],
            importance=_importance(whole, index, float(at_times[1, index, -1])),
            availability_importance=long_run.importance(index),
        )
        # The system is linear in each block, so a change needs only that block's Birnbaum slope.
        for changed, cut in _variants(block, added_units, rate_cut):
            curve = blocks.reliability(changed, grid.times)[0]
            rise = whole_on_grid.birnbaum[index] * (curve - on_grid[0, index])
            at_focus = blocks.reliability(changed, np.array([focus]))[0][0] - at_times[0, index, -1]
            changes.append(
                Change(
                    block=block.name,
                    added_units=changed.units - block.units,
                    rate_cut=cut,
                    block_gain=grid.integrate(curve) - own_mean,
                    mean_time_to_failure=grid.integrate(whole_on_grid.working + rise),
                    reliability=float(whole.working[-1] + whole.birnbaum[index, -1] * at_focus),
                    availability=long_run.availability_with(index, changed),
                )
            )
    return DiagramResult(
        times=tuple(times),
        focus_time=focus,
        reliability=tuple(whole.working[:-1].tolist()),
        mean_time_to_failure=mean,
        availability=float(long_run.whole.working[0]) if long_run.whole else None,
        unavailability=float(long_run.whole.failed[0]) if long_run.whole else None,
        approximate_unavailability=long_run.first_order,
        blocks=results,
        what_ifs=tuple(sorted(changes, key=lambda change: -change.reliability)),
    )


def reliability_curves(system: Group, times: Floats) -> tuple[Floats, dict[str, Floats]]:
    """The reliability of the system, and of each block by name."""
    structure = Structure(system)
    each, whole = _curves(structure, times)
    return whole.working, {one.name: each[0, i] for i, one in enumerate(structure.blocks)}


def _curves(structure: Structure, times: Floats) -> tuple[Floats, Chances]:
    each = np.stack([blocks.reliability(block, times) for block in structure.blocks], axis=1)
    return each, structure.chances(each[0], each[1])


def _variants(block: Block, added_units: int, rate_cut: float) -> Iterator[tuple[Block, float]]:
    if math.isinf(block.life.mean):
        return
    for added in range(1, added_units + 1):
        yield replace(block, units=block.units + added), 0.0
    if rate_cut:
        yield replace(block, life=stretched(block.life, 1 / (1 - rate_cut))), rate_cut


def _importance(whole: Chances, index: int, failed: float) -> Importance:
    birnbaum, system_failed = float(whole.birnbaum[index, -1]), float(whole.failed[-1])
    if system_failed == 0:
        return Importance(birnbaum, None, None)
    return Importance(
        birnbaum, birnbaum * failed / system_failed, 1 + birnbaum * (1 - failed) / system_failed
    )


class _Grid:
    """Times evenly spaced in ln t, on which the trapezoid rule converges exponentially."""

    def __init__(self, members: Sequence[Block], added_units: int, rate_cut: float) -> None:
        mortal = [block for block in members if math.isfinite(block.life.mean)]
        ends = [block.life.quantile(np.array([1e-6, 1 - 1e-16])) for block in mortal]
        most_lives = max(block.units for block in members) + added_units
        first = 1e-6 * min((end[0] for end in ends), default=1)
        last = 10 * most_lives * max((end[1] for end in ends), default=1) / (1 - rate_cut)
        self.times = np.exp(np.arange(math.log(first), math.log(last), _LOG_STEP))

    def integrate(self, reliability: Floats) -> float:
        # By the last time every life that ends has ended, so what still works does so for ever.
        if reliability[-1] > 0.5:
            return math.inf
        return float(_LOG_STEP * (reliability @ self.times) + self.times[0])


class _LongRun:
    """The steady state, where the blocks are repaired and each has an exact form."""

    def __init__(self, structure: Structure) -> None:
        members = structure.blocks
        repaired = any(block.repair for block in members)
        self.exact = [blocks.unavailability(block) if repaired else None for block in members]
        self.approximate = [blocks.approximate_unavailability(block) for block in members]
        self._failed = np.array(self.exact, dtype=float)
        column = self._failed[:, None]
        self.whole = None if None in self.exact else structure.chances(1 - column, column)
        known = [value for value in self.approximate if value is not None]
        complete = len(known) == len(members)
        self.first_order = structure.first_order_failure(known) if complete else None

    def importance(self, index: int) -> Importance | None:
        return _importance(self.whole, index, float(self._failed[index])) if self.whole else None

    def availability_with(self, index: int, changed: Block) -> float | None:
        failed = blocks.unavailability(changed)
        if self.whole is None or failed is None:
            return None
        saved = self.whole.birnbaum[index, 0] * (self._failed[index] - failed)
        return min(1.0, float(self.whole.working[0] + saved))
