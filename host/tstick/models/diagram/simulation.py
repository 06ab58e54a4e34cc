"""The RAM simulation: reliability, availability and maintenance over a mission, by Monte Carlo."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tstick.errors import TStickError
from tstick.models.diagram.blocks import Block
from tstick.models.diagram.outages import PLANNED, Axis, Outages, overlap, simulate_block
from tstick.models.diagram.structure import Group, blocks_of
from tstick.models.distributions import Floats
from tstick.models.tally import Mean, Tally

MAX_EVENTS = 500_000_000
MAX_EVENTS_A_RUN = 50_000
PERIODS = 20
_EVENTS_AT_ONCE = 500_000


class SystemFailure(NamedTuple):
    run: int
    time: float
    block: str
    down_for: float


@dataclass(frozen=True)
class SimulatedBlock:
    """Counts are for one run."""

    reliability: Mean
    availability: Mean
    repairs: Mean
    replacements: Mean
    failures_caused: Mean
    """Failures of the whole system."""
    failures_caused_by_period: tuple[float, ...]
    """When they came: the mission is cut into equal periods."""
    time: Mapping[str, float]
    """Shares of its units' time: operating, standby, preventive, corrective and delay."""


@dataclass(frozen=True)
class SimulationResult:
    duration: float
    runs: int
    seed: int
    reliability: Mean
    """The chance of no system failure in the mission, with repairs going on."""
    availability: Mean
    failures: Mean
    repairs: Mean
    time: Mapping[str, float]
    """Shares of all units' time."""
    blocks: Mapping[str, SimulatedBlock]


def simulate(
    system: Group,
    duration: float,
    runs: int,
    seed: int = 1,
    log: Callable[[Iterable[SystemFailure]], object] | None = None,
) -> SimulationResult:
    """Simulate missions that start with every unit new. `log` is given every system failure.

    Units go on ageing and failing while the system is down.
    """
    members = blocks_of(system)
    batch_runs = _batch_runs(system, duration, runs)
    random = np.random.default_rng(seed)
    whole: defaultdict[str, Tally] = defaultdict(Tally)
    each: list[defaultdict[str, Tally]] = [defaultdict(Tally) for _ in members]
    time: list[defaultdict[str, float]] = [defaultdict(float) for _ in members]
    by_period = np.zeros((len(members), PERIODS))

    for first in range(0, runs, batch_runs):
        axis = Axis(min(batch_runs, runs - first), duration)
        played = [simulate_block(block, i, axis, random) for i, block in enumerate(members)]
        named = {block.name: one.outages for block, one in zip(members, played, strict=True)}
        down = _outages(system, named)
        whole["failures"].add(_tally_outages(whole, down, axis))
        whole["repairs"].add(np.sum([one.repairs for one in played], axis=0))

        failed = down.cause != PLANNED
        start, cause, length = (
            down.start[failed],
            down.cause[failed],
            (down.end - down.start)[failed],
        )
        run = axis.run_at(start)
        when = start - axis.origin(run)
        period = (when * (PERIODS / duration)).astype(np.intp).clip(0, PERIODS - 1)
        by_period += np.bincount(cause * PERIODS + period, None, by_period.size).reshape(
            -1, PERIODS
        )
        caused = np.bincount(cause * axis.runs + run, None, len(members) * axis.runs)
        for i, one in enumerate(played):
            _tally_outages(each[i], one.outages, axis)
            each[i]["repairs"].add(one.repairs)
            each[i]["replacements"].add(one.replacements)
            each[i]["failures_caused"].add(caused.reshape(-1, axis.runs)[i].astype(float))
            for state, spent in one.time.items():
                time[i][state] += spent
        if log:
            names = [members[i].name for i in cause]
            log(
                map(
                    SystemFailure, (first + 1 + run).tolist(), when.tolist(), names, length.tolist()
                )
            )

    return SimulationResult(
        duration=duration,
        runs=runs,
        seed=seed,
        time=_shares({state: sum(one[state] for one in time) for state in time[0]}),
        blocks={
            block.name: SimulatedBlock(
                failures_caused_by_period=tuple((by_period[i] / runs).tolist()),
                time=_shares(time[i]),
                **{name: tally.mean() for name, tally in each[i].items()},
            )
            for i, block in enumerate(members)
        },
        **{name: tally.mean() for name, tally in whole.items()},
    )


def _outages(node: Group | Block, of_blocks: Mapping[str, Outages]) -> Outages:
    if isinstance(node, Block):
        return of_blocks[node.name]
    members = [_outages(member, of_blocks) for member in node.members]
    return overlap(members, len(members) - node.needed + 1)


def _tally_outages(tallies: Mapping[str, Tally], outages: Outages, axis: Axis) -> Floats:
    """Add each run's reliability and availability, and return its number of failures."""
    failures = axis.per_run(outages.start[outages.cause != PLANNED])
    down_time = axis.per_run(outages.start, outages.end - outages.start)
    tallies["reliability"].add((failures == 0).astype(float))
    tallies["availability"].add(1 - down_time / axis.duration)
    return failures


def _shares(time: Mapping[str, float]) -> dict[str, float]:
    total = sum(time.values())
    return {state: max(0.0, spent / total) for state, spent in time.items()}


def _batch_runs(system: Group, duration: float, runs: int) -> int:
    """How many runs fit in memory at once. Refuses a job that would not end in minutes."""
    events = _events_a_run(system, duration)
    busiest, most = events.most_common(1)[0]
    total = sum(events.values())
    if most > MAX_EVENTS_A_RUN:
        raise TStickError(
            f"block {busiest} would fail about {most:,.0f} times in one run, and the limit is "
            f"{MAX_EVENTS_A_RUN:,}. Shorten the duration, or check its rate and the time unit."
        )
    if total * runs > MAX_EVENTS:
        raise TStickError(
            f"{runs:,} runs make about {total * runs:,.0f} failures, and the limit is "
            f"{MAX_EVENTS:,}. Use at most {int(MAX_EVENTS / total):,} runs."
        )
    return max(1, int(_EVENTS_AT_ONCE / total))


def _events_a_run(node: Group | Block, duration: float) -> Counter[str]:
    """A block counts once for each place that it stands in, as its outages are sorted there."""
    if isinstance(node, Group):
        return sum((_events_a_run(member, duration) for member in node.members), Counter())
    cycle = node.life.mean + node.mean_down_time
    renewals = duration / cycle + duration / (node.replace_at + node.replace_time)
    return Counter({node.name: node.units * int(min(renewals, 1e18) + 1)})
