"""The steady state of an irreducible chain, given its matrix of transition rates.

Neither method here ever subtracts. So a probability of 1e-30 is as accurate as one of 0.5, which a
plain linear solve cannot offer, and which the mean time to a rare failure depends on.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg import solve_triangular

from tstick.errors import TStickError
from tstick.models.distributions import Floats

MAX_DENSE_STATES = 6_000
_SMALL = 200
_PANEL = 128
_ITERATION_WORK = 300_000_000
# A state whose way out has underflowed holds all the probability near it.
_LEAST_RATE = 1e-290


def stationary(rates: sparse.csr_array) -> Floats:
    """The long-run probabilities. `rates` has nothing on its diagonal."""
    if rates.shape[0] == 1:
        return np.ones(1)
    rates = rates / rates.max()
    weights = _iterate(rates) if rates.shape[0] > 5 * _SMALL else None
    if weights is None:
        weights = _eliminate(rates)
    return np.asarray(weights / weights.sum())


def _iterate(rates: sparse.csr_array) -> Floats | None:
    """Follow the jumps for a while. This settles the well-mixed chains, which eliminate badly."""
    leaving = rates.sum(axis=1)
    inflow = (sparse.diags_array(1 / leaving) @ rates).T.tocsr()
    flow = np.ones(len(leaving))
    for _ in range(min(3000, _ITERATION_WORK // rates.nnz) // 50):
        for _ in range(50):
            # Keeping a part back damps a chain that alternates between two sets of states.
            before, flow = flow, 0.1 * flow + 0.9 * (inflow @ flow)
        if np.all(np.abs(flow - before) <= 1e-14 * flow):
            return np.asarray(flow / leaving)
    return None


def _eliminate(rates: sparse.csr_array) -> Floats:
    """State reduction (Grassmann, Taksar and Heyman), many unconnected states at a time."""
    levels = []
    while (size := rates.shape[0]) > _SMALL and rates.nnz < 0.03 * size**2:
        gone = _unconnected_states(rates)
        exits, kept = rates[gone][:, ~gone], rates[~gone]
        leaving = exits.sum(axis=1).clip(_LEAST_RATE)
        entries = kept[:, gone]
        rates = kept[:, ~gone] + entries @ (sparse.diags_array(1 / leaving) @ exits)
        rates = (rates - sparse.diags_array(rates.diagonal())).tocsr()
        levels.append((gone, entries, leaving))
        if rates.nnz > 0.1 * MAX_DENSE_STATES**2:
            break
    if rates.shape[0] > MAX_DENSE_STATES:
        raise TStickError(
            f"the chain is too entangled: over {MAX_DENSE_STATES:,} of its states all lead to one "
            "another at very different rates. Merge states that behave alike."
        )
    weights = _eliminate_dense(rates.toarray())
    for gone, entries, leaving in reversed(levels):
        wider = np.empty(len(gone))
        wider[~gone], wider[gone] = weights, (weights @ entries) / leaving
        weights = wider / wider.max()
    return weights


def _unconnected_states(rates: sparse.csr_array) -> NDArray[np.bool_]:
    """States with few neighbours, no two of them neighbours, so removing them adds few links."""
    links = (rates + rates.T).tocsr()
    degree = np.diff(links.indptr)
    chosen, blocked = np.zeros((2, len(degree)), dtype=bool)
    for state in np.argsort(degree, kind="stable")[: len(degree) * 3 // 4].tolist():
        if not blocked[state]:
            chosen[state] = True
            blocked[links.indices[links.indptr[state] : links.indptr[state + 1]]] = True
    return chosen


def _eliminate_dense(rates: Floats) -> Floats:
    """Remove states from the last to the second, a panel at a time so that BLAS does the work."""
    size = len(rates)
    leaving = np.ones(size)
    for end in range(size, 1, -_PANEL):
        first = max(1, end - _PANEL)
        panel, below = rates[first:end, first:end], rates[first:end, :first].sum(axis=1)
        for k in reversed(range(end - first)):
            out = leaving[first + k] = max(panel[k, :k].sum() + below[k], _LEAST_RATE)
            panel[k, :k] /= out
            panel[:k, :k] += np.outer(panel[:k, k], panel[k, :k])
            below[:k] += panel[:k, k] * (below[k] / out)
        # The off-diagonal signs make both substitutions pure additions.
        upper = np.diag(leaving[first:end]) - np.triu(panel, 1)
        exits = solve_triangular(upper, rates[first:end, :first])
        entries = rates[:first, first:end] = solve_triangular(
            -panel.T, rates[:first, first:end].T, unit_diagonal=True
        ).T
        for row in range(0, first, 4 * _PANEL):
            rows = slice(row, min(first, row + 4 * _PANEL))
            rates[rows, :first] += entries[rows] @ exits
    weights = np.ones(size)
    for state in range(1, size):
        weights[state] = weights[:state] @ rates[:state, state] / leaving[state]
        if weights[state] > 1:
            weights[: state + 1] /= weights[state]
    return weights
