"""When blocks and groups are down, in many simulated runs at once.

The runs lie end to end on one time axis, with a gap after each. A unit, a block and a whole system
are then all the same thing, a list of outages, and one sort combines them for every run.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tstick.models.diagram.blocks import Block
from tstick.models.distributions import Floats

Indices = NDArray[np.intp]

PLANNED = -1
"""The cause of an outage that preventive replacement began."""


@dataclass(frozen=True)
class Outages:
    """`cause` is the number of the block whose failure began the outage, or PLANNED."""

    start: Floats
    end: Floats
    cause: Indices


@dataclass(frozen=True)
class Axis:
    runs: int
    duration: float

    def origin(self, run: Indices) -> Floats:
        return np.asarray(run * (2.0 * self.duration), dtype=float)

    def run_at(self, place: Floats) -> Indices:
        return (place / (2.0 * self.duration) + 0.25).astype(np.intp)

    def per_run(self, place: Floats, weights: Floats | None = None) -> Floats:
        return np.bincount(self.run_at(place), weights, self.runs).astype(float)


@dataclass(frozen=True)
class BlockRuns:
    """One block's outages, its counts in each run, and its units' time in all runs together."""

    outages: Outages
    repairs: Floats
    """Units that failed, whether or not their repair ended within the run."""
    replacements: Floats
    time: dict[str, float]


def overlap(members: Sequence[Outages], count: int) -> Outages:
    """The times when at least `count` of the outages are under way."""
    causes = np.concatenate([one.cause for one in members])
    places = np.concatenate([one.start for one in members] + [one.end for one in members])
    # A stable sort puts a start before an end at the same time, so an instant repair still counts.
    order = np.argsort(places, kind="stable")
    starts = order < len(causes)
    down = np.cumsum(np.where(starts, 1, -1))
    began, ended = order[starts & (down == count)], order[~starts & (down == count - 1)]
    return Outages(places[began], places[ended], causes[began])


def simulate_block(block: Block, number: int, axis: Axis, random: np.random.Generator) -> BlockRuns:
    """Fail and repair a block's units. Each step takes the next event of every row together."""
    # A hot unit depends on no other, so it has a row to itself. Cold units share a row.
    cold = block.has_cold_spares
    rows_per_run, positions = (1, block.needed) if cold else (block.units, 1)
    run = np.arange(axis.runs).repeat(rows_per_run)
    life = block.life.draw(random, len(run) * positions).reshape(-1, positions)
    due, worn = np.minimum(life, block.replace_at), life > block.replace_at
    spare_ready = np.zeros((len(run), block.spares if cold else 0))

    time = dict.fromkeys(("preventive", "corrective", "delay"), 0.0)
    steps = []
    while len(run):
        position = due.argmin(axis=1) if positions > 1 else np.zeros(len(run), np.intp)
        now = due[np.arange(len(run)), position]
        if not (going := now < axis.duration).all():
            run, position, now = run[going], position[going], now[going]
            due, worn, spare_ready = due[going], worn[going], spare_ready[going]
        row = np.arange(len(run))
        planned = worn[row, position]
        filled = _restore(block, now, planned, axis.duration, random, time)
        if cold:
            spare = spare_ready.argmin(axis=1)
            ready = spare_ready[row, spare]
            spare_ready[row, spare] = np.maximum(ready, filled)
            filled = np.maximum(now, np.minimum(ready, filled))
        steps.append((run, now, filled, planned))
        life = block.life.draw(random, len(run))
        due[row, position] = filled + np.minimum(life, block.replace_at)
        worn[row, position] = life > block.replace_at

    run, now, filled, planned = map(np.concatenate, zip(*steps, strict=True))
    # A position that a cold spare fills at once was never empty.
    empty = filled > now if cold else slice(None)
    origin = axis.origin(run[empty])
    cause = np.where(planned[empty], PLANNED, number)
    outages = Outages(origin + now[empty], origin + filled[empty], cause)
    if block.units > 1:
        outages = overlap([outages], 1 if cold else block.spares + 1)

    unit_time = axis.runs * axis.duration
    operating = rows_per_run * positions * unit_time - float((filled - now).sum())
    standby = block.units * unit_time - operating - sum(time.values()) if cold else 0.0
    return BlockRuns(
        outages,
        repairs=np.bincount(run[~planned], minlength=axis.runs).astype(float),
        replacements=np.bincount(run[planned], minlength=axis.runs).astype(float),
        time={"operating": operating, "standby": standby, **time},
    )


def _restore(
    block: Block,
    now: Floats,
    planned: NDArray[np.bool_],
    end: float,
    random: np.random.Generator,
    time: dict[str, float],
) -> Floats:
    """When each unit that stops `now` is fit again, at most `end`. Adds the wait to `time`."""
    count = len(now)
    if block.repair is None:
        begun = back = np.full(count, end)
    else:
        begun = now + block.delay.draw(random, count) if block.delay else now
        if block.test_interval:
            begun = begun + random.uniform(0, block.test_interval, count)
        begun = np.minimum(begun, end)
        back = np.minimum(begun + block.repair.draw(random, count), end)
    replaced = np.minimum(now + block.replace_time, end)
    time["delay"] += float((begun - now).sum(where=~planned))
    time["corrective"] += float((back - begun).sum(where=~planned))
    time["preventive"] += float((replaced - now).sum(where=planned))
    return np.where(planned, replaced, back)
