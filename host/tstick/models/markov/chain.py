"""A continuous-time Markov chain, in which some transitions may take a time of any distribution."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from tstick.models.distributions import Duration, Floats, survival_quadrature

States = NDArray[np.bool_]
"""A set of states: one truth value for each."""

_DECAYS = 40


@dataclass(frozen=True)
class Timed:
    """A transition whose clock starts when its state is entered, and races the state's rates."""

    target: int
    duration: Duration


@dataclass(frozen=True, eq=False)
class Chain:
    names: tuple[str, ...]
    rates: sparse.csr_array
    """From row to column, with nothing on the diagonal."""
    start: Floats
    timed: Mapping[int, Timed] = field(default_factory=dict)
    """By the state that it leaves. A state has at most one."""

    @cached_property
    def leaving(self) -> Floats:
        """Each state's total constant rate."""
        return np.asarray(self.rates.sum(axis=1), dtype=float)

    @cached_property
    def mean_rates(self) -> sparse.csr_array:
        """Constant rates that give the same jump chances and mean stays as the timed transitions.

        The steady state and every mean passage time depend on nothing else.
        """
        sources = list(self.timed)
        rates = [max(0.0, float(self.timed_rate(state, np.zeros(1))[0])) for state in sources]
        targets = [one.target for one in self.timed.values()]
        extra = sparse.coo_array((rates, (sources, targets)), shape=self.rates.shape, dtype=float)
        return (self.rates + extra).tocsr()

    def timed_rate(self, state: int, s: NDArray[Any]) -> NDArray[Any]:
        """The rate that stands for a timed transition in the Laplace domain, at evenly spaced `s`.

        With m(s) = ∫ survival(t) exp[-(s + leaving) t] dt, it is 1/m - s - leaving.
        """
        decay = s + self.leaving[state]
        times, weights = self._stay(state, float(decay.real.min()), 40 + 3 * len(s))
        term, ratio = weights * np.exp(-decay[0] * times), np.exp(-np.diff(s[:2]).sum() * times)
        stays = []
        for _ in s:
            stays.append(term.sum())
            term *= ratio
        return np.asarray(1 / np.array(stays) - decay)

    def remaining_stay(self, state: int) -> float:
        """The mean time left in a timed state, seen from a random moment in it."""
        times, weights = self._stay(state, self.leaving[state], 40)
        weights = weights * np.exp(-self.leaving[state] * times)
        return float(weights @ times / weights.sum())

    def stopped_at(self, states: States) -> "Chain":
        """The same chain, except that it never leaves `states`."""
        rates = (sparse.diags_array((~states).astype(float)) @ self.rates).tocsr()
        rates.eliminate_zeros()
        timed = {state: one for state, one in self.timed.items() if not states[state]}
        return replace(self, rates=rates, timed=timed)

    def reachable_part(self) -> tuple["Chain", States]:
        """The chain without the states that it never enters, and which states those left are."""
        kept = reachable(self.mean_rates, self.start > 0)
        renumbered = (np.cumsum(kept) - 1).tolist()
        timed = {
            renumbered[state]: replace(one, target=renumbered[one.target])
            for state, one in self.timed.items()
            if kept[state] and kept[one.target]
        }
        names = tuple(compress(self.names, kept))
        return Chain(names, self.rates[kept][:, kept], self.start[kept], timed), kept

    def _stay(self, state: int, decay: float, panels: int) -> tuple[Floats, Floats]:
        end = _DECAYS / decay if decay > 0 else np.inf
        return survival_quadrature(self.timed[state].duration, end, panels)


def reachable(rates: sparse.csr_array, sources: States) -> States:
    """The states that can be reached from any of `sources`, themselves included."""
    if not sources.any():
        return sources
    steps = csgraph.dijkstra(rates, indices=np.flatnonzero(sources), unweighted=True, min_only=True)
    return np.asarray(np.isfinite(steps))
