"""What a chain does in the end: its steady state, and its first passage to a set of states."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from tstick.errors import TStickError
from tstick.models.distributions import Floats
from tstick.models.markov.chain import Chain, States, reachable
from tstick.models.markov.stationary import stationary

_UNDERFLOW = 1e-250


@dataclass(frozen=True)
class Passage:
    chance: float
    """That the states are ever reached."""
    mean_time: float
    """Infinite unless that is certain."""


def steady_state(chain: Chain) -> Floats:
    """The long-run share of time in each state."""
    rates = chain.mean_rates
    _, group = csgraph.connected_components(rates, connection="strong")
    source, target = rates.nonzero()
    closed = np.setdiff1d(group, group[source[group[source] != group[target]]])
    if len(closed) > 1:
        examples = " or ".join(repr(chain.names[np.argmax(group == one)]) for one in closed[:3])
        raise TStickError(
            f"the chain has no single steady state: it has {len(closed):,} sets of states that it "
            f"never leaves, such as those with {examples}. Add a transition out of them, or set "
            "steady_state = false."
        )
    inside = group == closed[0]
    shares = np.zeros(len(group))
    shares[inside] = stationary(rates[inside][:, inside])
    return shares


def first_passage(chain: Chain, goal: States, start: Floats) -> Passage:
    """Whether and how soon the chain reaches `goal`, from the distribution `start`.

    Restarting the chain whenever it ends turns this into a steady state: the mean passage time
    is the time spent on the way for each visit to the end.
    """
    rates = chain.stopped_at(goal).mean_rates
    visited = reachable(rates, start > 0)
    on_the_way = visited & reachable(rates.T.tocsr(), goal) & ~goal
    trapped = visited & ~on_the_way & ~goal
    if not on_the_way.any():
        return Passage(float(start[goal].sum()), math.inf if trapped.any() else 0.0)
    inner, ended = rates[on_the_way], (~on_the_way).astype(float)
    pace = inner.max()
    restarted = sparse.block_array(
        [
            [inner[:, on_the_way], sparse.csr_array((inner @ ended)[:, None])],
            [sparse.csr_array(pace * start[None, on_the_way]), None],
        ],
        format="csr",
    )
    shares = stationary(restarted)
    if shares[-1] < _UNDERFLOW:
        return Passage(math.nan if trapped.any() else 1.0, math.inf)
    time_in = shares[:-1] / (pace * shares[-1])
    if not trapped.any():
        return Passage(1.0, float(time_in.sum()))
    return Passage(float(start[goal].sum() + time_in @ (inner @ goal.astype(float))), math.inf)


def mean_time_from_steady_state(chain: Chain, goal: States, shares: Floats) -> float | None:
    """The mean time to `goal` from a random moment outside it. None if there is no such moment."""
    start = np.where(goal, 0.0, shares)
    if start.sum() == 0:
        return None
    start /= start.sum()
    # Such a moment finds a timed transition's clock already running, so that stay is played out
    # first. Every later stay starts afresh.
    waited, moved = 0.0, start.copy()
    for state, timed in chain.timed.items():
        stay = chain.remaining_stay(state)
        waited += start[state] * stay
        moved += start[state] * stay * chain.rates[[state]].toarray()[0]
        moved[timed.target] += start[state] * (1 - stay * chain.leaving[state])
        moved[state] -= start[state]
    return float(waited + first_passage(chain, goal, moved.clip(0)).mean_time)
