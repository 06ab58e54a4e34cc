"""A long weighted sum as a short one."""

import numpy as np

from tstick.survival.uncertainty import Floats

_WORTHWHILE_FROM = 500

# Row k holds the coefficients of 1, u, u², u³ in the cubic that is 1 at node k of -1, 0, 1, 2.
_LAGRANGE = np.array([[0, -2, 3, -1], [6, -3, -6, 3], [0, 6, 3, -3], [0, -1, 0, 1]]) / 6


def condense(places: Floats, weights: Floats, step: float) -> tuple[Floats, Floats]:
    """Nodes `step` apart, with weights that give the same Σ weight × f(place) for a smooth f.

    Each weight is shared among four nodes by cubic interpolation, so the sum is exact for a
    cubic, and otherwise off by at most step⁴ / 40 times f's fourth derivative in each term.
    """
    if len(places) < _WORTHWHILE_FROM:
        return places, weights
    first = places.min()
    cells = int((places.max() - first) / step) + 2
    if cells > 10 * len(places):
        return places, weights
    within = (places - first) / step
    cell = within.astype(np.intp)
    within -= cell
    moments, term = [], weights
    for _ in range(4):
        moments.append(np.bincount(cell, term, cells))
        term = term * within
    shared = np.zeros(cells + 3)
    for node, shares in enumerate(_LAGRANGE @ moments):
        shared[node : node + cells] += shares
    used = np.flatnonzero(shared)
    return (
        (first + (used - 1) * step, shared[used]) if len(used) < len(places) else (places, weights)
    )
