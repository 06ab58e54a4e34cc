"""The steady state of an irreducible chain, given its matrix of transition rates.

Neither method here ever subtracts. So a probability of 1e-30 is as accurate as one of 0.5, which a
plain linear solve cannot offer, and which the mean time to a rare failure depends on.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.linalg import blas, solve_triangular

from tstick.errors import TStickError
from tstick.models.distributions import Floats
from tstick.models.markov.ordering import banded_order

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
    for _ in range(min(1500, _ITERATION_WORK // rates.nnz) // 50):
        for _ in range(50):
            # Keeping a part back damps a chain that alternates between two sets of states.
            before, flow = flow, 0.1 * flow + 0.9 * (inflow @ flow)
        if np.all(np.abs(flow - before) <= 1e-14 * flow):
            return np.asarray(flow / leaving)
    return None


def _eliminate(rates: sparse.csr_array) -> Floats:
    """State reduction (Grassmann, Taksar and Heyman), many unconnected states at a time."""
    levels = []
    while _is_worth_thinning(rates):
        gone = _unconnected_states(rates)
        exits, kept = rates[gone][:, ~gone], rates[~gone]
        leaving = exits.sum(axis=1).clip(_LEAST_RATE)
        entries = kept[:, gone]
        rates = kept[:, ~gone] + entries @ (sparse.diags_array(1 / leaving) @ exits)
        rates = (rates - sparse.diags_array(rates.diagonal())).tocsr()
        levels.append((gone, entries, leaving))
    if rates.shape[0] > MAX_DENSE_STATES:
        raise TStickError(
            f"the chain is too entangled: over {MAX_DENSE_STATES:,} of its states all lead to one "
            "another at very different rates. Merge states that behave alike."
        )
    order = banded_order(rates)[0]
    weights = np.empty(len(order))
    weights[order] = _eliminate_dense(rates[order][:, order].toarray())
    for gone, entries, leaving in reversed(levels):
        wider = np.empty(len(gone))
        wider[~gone], wider[gone] = weights, (weights @ entries) / leaving
        weights = wider / wider.max()
    return weights


def _is_worth_thinning(rates: sparse.csr_array) -> bool:
    size = rates.shape[0]
    if size > MAX_DENSE_STATES:
        return bool(rates.nnz < 0.1 * MAX_DENSE_STATES**2)
    return bool(size > _SMALL and rates.nnz < 0.008 * size**2)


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
    leaving, panels = np.ones(size), []
    for end in range(size, 1, -_PANEL):
        first = max(1, end - _PANEL)
        these = slice(first, end)
        spans = _spans(rates[these, :first].any(axis=0) | rates[:first, these].any(axis=1))
        near = np.r_[*spans]
        panel, below = rates[these, these], rates[these, :first].sum(axis=1)
        for k in reversed(range(end - first)):
            out = leaving[first + k] = max(panel[k, :k].sum() + below[k], _LEAST_RATE)
            panel[k, :k] /= out
            panel[:k, :k] += np.outer(panel[:k, k], panel[k, :k])
            below[:k] += panel[:k, k] * (below[k] / out)
        # The off-diagonal signs make both substitutions pure additions.
        exits = solve_triangular(np.diag(leaving[these]) - np.triu(panel, 1), rates[these, near])
        entries = solve_triangular(-panel.T, rates[near, these].T, unit_diagonal=True)
        cut = [spans[0].stop]
        for rows, into in zip(spans, np.hsplit(entries, cut), strict=True):
            for columns, out_of in zip(spans, np.hsplit(exits, cut), strict=True):
                # Not `into.T @ out_of`: numpy and scipy each bring a BLAS, and taking turns between
                # the two leaves one's idle threads spinning on the cores that the other needs.
                rates[rows, columns] += blas.dgemm(1.0, out_of, into, trans_a=True).T
        panels.append((first, near, entries))
    weights = np.ones(size)
    for first, near, entries in reversed(panels):
        for state, inflow in enumerate(entries, first):
            within = weights[first:state] @ rates[first:state, state]
            weights[state] = (weights[near] @ inflow + within) / leaving[state]
            if weights[state] > 1:
                weights[: state + 1] /= weights[state]
    return weights


def _spans(linked: ArrayLike) -> tuple[slice, slice]:
    """Two ranges that hold every linked state: in a banded order, the hubs and the band."""
    marks = np.concatenate([[-1], np.flatnonzero(linked), [np.size(linked)]])
    widest = np.diff(marks).argmax()
    return slice(0, marks[widest] + 1), slice(marks[widest + 1], np.size(linked))
