"""The figures of a Markov model: probabilities, times to failure and to other states, rewards."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import brentq

from tstick.models.distributions import Floats
from tstick.models.markov.chain import Chain, States
from tstick.models.markov.long_run import first_passage, mean_time_from_steady_state, steady_state
from tstick.models.markov.transient import transient


@dataclass(frozen=True, eq=False)
class Goal:
    """States to be reached, and the chance with which the time to reach them is wanted."""

    states: States
    chance: float | None = None


@dataclass(frozen=True, eq=False)
class MarkovModel:
    chain: Chain
    up: States | None = None
    goals: Mapping[str, Goal] = field(default_factory=dict)
    rewards: Mapping[str, Floats] = field(default_factory=dict)
    """What each state earns in a unit of time."""
    has_steady_state: bool = True


@dataclass(frozen=True)
class ReachResult:
    chance: tuple[float, ...]
    """Of having reached the states by each time."""
    chance_ever: float
    mean_time: float
    wanted_chance: float | None
    time_to_chance: float | None


@dataclass(frozen=True)
class RewardResult:
    steady_state: float | None
    rate: tuple[float, ...]
    accumulated: tuple[float, ...]


@dataclass(frozen=True)
class MarkovResult:
    """A figure is None, or empty, where the model has no `up` states or no steady state."""

    times: tuple[float, ...]
    transient: Mapping[str, tuple[float, ...]]
    steady_state: Mapping[str, float] | None
    reach: Mapping[str, ReachResult]
    rewards: Mapping[str, RewardResult]
    point_availability: tuple[float, ...]
    reliability: tuple[float, ...]
    """The chance of having been up all the time."""
    mean_time_to_first_failure: float | None
    """From the start."""
    availability: float | None = None
    unavailability: float | None = None
    mean_time_to_failure: float | None = None
    """From the steady state, given that it is up."""
    mean_up_time: float | None = None
    """From a restoration to the next failure."""
    mean_down_time: float | None = None


def solve_markov(model: MarkovModel, times: Sequence[float] = ()) -> MarkovResult:
    chain, up = model.chain, model.up
    shares = steady_state(chain) if model.has_steady_state else None
    rewards = np.array(list(model.rewards.values())).reshape(-1, len(chain.names)).T
    course = transient(chain, times, rewards)
    failure = None if up is None else first_passage(chain, ~up, chain.start)
    return MarkovResult(
        times=tuple(times),
        transient=dict(zip(chain.names, map(tuple, course.probabilities.T.tolist()), strict=True)),
        steady_state=None
        if shares is None
        else dict(zip(chain.names, shares.tolist(), strict=True)),
        reach={name: _reach(chain, goal, times) for name, goal in model.goals.items()},
        rewards={
            name: RewardResult(
                steady_state=None if shares is None else float(shares @ reward),
                rate=tuple((course.probabilities @ reward).tolist()),
                accumulated=tuple(course.accumulated[:, index].tolist()),
            )
            for index, (name, reward) in enumerate(model.rewards.items())
        },
        point_availability=() if up is None else _chance_in(course.probabilities, up),
        reliability=() if up is None else _chance_stopped(chain, ~up, times, within=up),
        mean_time_to_first_failure=failure.mean_time if failure else None,
        **({} if up is None or shares is None else _long_run_figures(chain, up, shares)),
    )


def _chance_stopped(
    chain: Chain, goal: States, times: Sequence[float], within: States
) -> tuple[float, ...]:
    """The chance of being `within` those states at each time, if the chain stops at `goal`."""
    stopped, kept = chain.stopped_at(goal).reachable_part()
    return _chance_in(transient(stopped, times).probabilities, within[kept])


def _chance_in(probabilities: Floats, states: States) -> tuple[float, ...]:
    return tuple(probabilities[:, states].sum(axis=1).clip(0, 1).tolist())


def _long_run_figures(chain: Chain, up: States, shares: Floats) -> dict[str, float | None]:
    available, unavailable = float(shares[up].sum()), float(shares[~up].sum())
    failure_rate = float((shares * up) @ (chain.mean_rates @ (~up).astype(float)))
    return {
        "availability": min(1.0, available),
        "unavailability": min(1.0, unavailable),
        "mean_time_to_failure": mean_time_from_steady_state(chain, ~up, shares),
        "mean_up_time": available / failure_rate if failure_rate else None,
        "mean_down_time": unavailable / failure_rate if failure_rate else None,
    }


def _reach(chain: Chain, goal: Goal, times: Sequence[float]) -> ReachResult:
    passage = first_passage(chain, goal.states, chain.start)
    if goal.chance is None:
        time = None
    elif chain.start[goal.states].sum() >= goal.chance:
        time = 0.0
    elif passage.chance > goal.chance:
        time = _time_to_chance(chain, goal.states, goal.chance, passage.mean_time)
    else:
        time = math.inf
    chances = _chance_stopped(chain, goal.states, times, within=goal.states)
    return ReachResult(chances, passage.chance, passage.mean_time, goal.chance, time)


def _time_to_chance(chain: Chain, goal: States, chance: float, mean_time: float) -> float:
    def short_by(time: float) -> float:
        return chance - _chance_stopped(chain, goal, [time], within=goal)[0]

    early, late = 0.0, mean_time if math.isfinite(mean_time) else 1 / chain.mean_rates.max()
    for _ in range(60):
        if short_by(late) <= 0:
            return float(brentq(short_by, early, late, xtol=1e-14 * late, rtol=1e-9))
        early, late = late, 3 * late
    return math.inf
