"""Write a small chain down directly."""

import numpy as np
from scipy import sparse

from tstick.models.markov.chain import Chain


def chain_of(rates, timed=None):
    """A chain that starts in state 0, from {(source, target): rate}."""
    timed = timed or {}
    size = 1 + max([*map(max, rates), *timed, *(one.target for one in timed.values())])
    matrix = sparse.csr_array((list(rates.values()), tuple(zip(*rates, strict=True))), (size, size))
    return Chain(tuple(map(str, range(size))), matrix, np.eye(1, size)[0], timed)
