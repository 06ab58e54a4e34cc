"""An order of a chain's states in which eliminating them adds few links."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph


def banded_order(rates: sparse.csr_array) -> tuple[NDArray[np.intp], float]:
    """The order, and a bound on the multiplications that one factorisation in that order takes.

    Hubs, such as a state that every repair returns to, come first and are eliminated last. In the
    rest, linked states lie close together.
    """
    links = (rates + rates.T + sparse.eye_array(rates.shape[0])).tocsr()
    degree = np.diff(links.indptr)
    is_hub = degree > 5 * np.median(degree) + math.sqrt(len(degree))
    hubs, others = np.flatnonzero(is_hub), np.flatnonzero(~is_hub)
    others = others[csgraph.reverse_cuthill_mckee(links[others][:, others], symmetric_mode=True)]
    band = links[others][:, others]
    widths = np.arange(len(others)) - np.minimum.reduceat(band.indices, band.indptr[:-1])
    return np.append(hubs, others), float(np.square(widths + len(hubs), dtype=float).sum())
