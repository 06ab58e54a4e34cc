"""A chain's state probabilities over time, by whichever method suits its size and stiffness."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse, special

from tstick.errors import TStickError
from tstick.models.distributions import Floats
from tstick.models.markov.chain import Chain
from tstick.models.markov.ordering import banded_order

MAX_TIMED_STATES = 100
_DENSE_STATES = 150
# Work is counted in multiplications, of which a laptop does about 1e9 a second on sparse matrices.
_QUICK_WORK = 1.5e9
_MAX_WORK = 3e10
_QUICK_FACTORISATION = 3e8
# Beyond this many of the fastest jumps, rounding error stalls the integrator.
_MAX_STIFFNESS = 1e10


@dataclass(frozen=True)
class Transient:
    """Each array has a row for each time."""

    probabilities: Floats
    accumulated: Floats
    """Each reward, integrated from time zero."""


def transient(chain: Chain, times: Sequence[float], rewards: Floats | None = None) -> Transient:
    """Solve the forward equations. `rewards` has a column of reward rates for each reward."""
    size = len(chain.names)
    rewards = np.zeros((size, 0)) if rewards is None else rewards
    distinct, places = np.unique(np.array([0.0, *times]), return_inverse=True)
    later = distinct[1:]
    if len(later) == 0:
        rows = np.zeros((0, size + rewards.shape[1]))
    elif chain.timed:
        rows = _invert_laplace(chain, later, rewards)
    elif size <= _DENSE_STATES:
        rows = _exponentiate(chain, later, rewards)
    else:
        rows = _solve_sparse(chain, later, rewards)
    rows = np.vstack([np.append(chain.start, np.zeros(rewards.shape[1])), rows])[places[1:]]
    return Transient(rows[:, :size].clip(0, 1), rows[:, size:])


def _generator(chain: Chain) -> sparse.csr_array:
    return (chain.rates - sparse.diags_array(chain.leaving)).tocsr()


def _exponentiate(chain: Chain, times: Floats, rewards: Floats) -> Floats:
    """Uniformise one short step, then square it up to the time, so stiffness costs little."""
    size, pace = len(chain.names), chain.leaving.max() or 1.0
    jump = np.eye(size) + _generator(chain).toarray() / pace
    rows = []
    for time in times:
        squarings = max(0, math.ceil(math.log2(pace) + math.log2(time))) + 2
        weights, beyond = _poisson(pace * math.ldexp(time, -squarings))
        power, step, earned = np.eye(size), np.zeros((size, size)), np.zeros_like(rewards)
        for weight, tail in zip(weights, beyond, strict=True):
            step += weight * power
            earned += tail / pace * (power @ rewards)
            power = power @ jump
        for _ in range(squarings):
            earned += step @ earned
            step = step @ step
            # Otherwise each squaring would double the rounding error in the row sums.
            step /= step.sum(axis=1, keepdims=True)
        rows.append(np.append(chain.start @ step, chain.start @ earned))
    return np.array(rows)


def _solve_sparse(chain: Chain, times: Floats, rewards: Floats) -> Floats:
    size, pace = len(chain.names), chain.leaving.max()
    work = pace * times[-1] * (chain.rates.nnz + 4 * size + 10_000)
    if work <= _QUICK_WORK:
        return _uniformise(chain, times, rewards)
    if banded_order(chain.rates)[1] < _QUICK_FACTORISATION:
        method, latest = _integrate_stiff, _MAX_STIFFNESS / pace
    else:
        method, latest = _uniformise, times[-1] * _MAX_WORK / work
    if times[-1] <= latest:
        return method(chain, times, rewards)
    if size <= 3 * _DENSE_STATES:
        return _exponentiate(chain, times, rewards)
    raise TStickError(
        f"the chain is too large and stiff to follow to time {times[-1]:.3g}: its limit is "
        f"{latest:.3g}. Ask for earlier `times` or a lower `chance`, or use the long-run figures."
    )


def _uniformise(chain: Chain, times: Floats, rewards: Floats) -> Floats:
    """Weigh the steps of a discrete chain by the Poisson chance of that many steps."""
    size, pace = len(chain.names), chain.leaving.max() or 1.0
    jump = (sparse.eye_array(size) + _generator(chain) / pace).T.tocsr()
    now, earned, rows = chain.start, np.zeros(rewards.shape[1]), []
    for interval in np.diff(times, prepend=0):
        power, now, time_in = now, np.zeros(size), np.zeros(size)
        for weight, tail in zip(*_poisson(pace * interval), strict=True):
            if weight > 1e-30:
                now += weight * power
            if len(earned):
                time_in += tail * power
            power = jump @ power
        earned = earned + time_in @ rewards / pace
        rows.append(np.append(now, earned))
    return np.array(rows)


def _poisson(mean: float) -> tuple[Floats, Floats]:
    """The chance of exactly n events, and of more than n, for every n that matters."""
    counts = np.arange(math.ceil(mean + 8 * math.sqrt(mean)) + 16)
    weights = np.exp(special.xlogy(counts, mean) - mean - special.gammaln(counts + 1))
    return weights / weights.sum(), special.pdtrc(counts, mean)


def _integrate_stiff(chain: Chain, times: Floats, rewards: Floats) -> Floats:
    from scipy.integrate import solve_ivp

    size, count = rewards.shape
    # Scaled to at most 1 at the last time, rewards need no tolerance of their own, and the
    # factorisation does not pivot on their dense rows.
    scale = 1e3 * size * times[-1] * np.abs(rewards).max(axis=0).clip(1e-300)
    columns = sparse.vstack([_generator(chain).T, sparse.csr_array((rewards / scale).T)])
    slope = sparse.hstack([columns, sparse.csr_array((size + count, count))], format="csc")
    solution = solve_ivp(
        # The trickle keeps unlikely states out of the subnormal numbers, which are slow.
        lambda _, state: slope @ state + 1e-150,
        (0, times[-1]),
        np.append(chain.start, np.zeros(count)),
        method="BDF",
        t_eval=times,
        jac=slope,
        rtol=1e-6,
        atol=1e-10,
    )
    if not solution.success:
        raise TStickError(f"the chain cannot be followed to time {times[-1]:.3g}. Ask for less.")
    return np.asarray(solution.y.T * np.append(np.ones(size), scale))


def _invert_laplace(chain: Chain, times: Floats, rewards: Floats) -> Floats:
    """In the Laplace domain a timed transition is a rate. The Abate-Whitt Euler sum inverts it."""
    size = len(chain.names)
    if size > MAX_TIMED_STATES:
        raise TStickError(
            f"a chain with timed transitions can be followed over time up to {MAX_TIMED_STATES} "
            f"states, and this has {size:,}. Remove `times` to get its long-run figures."
        )
    damping, plain, averaged = 20.0, 60, 20
    terms = np.arange(plain + averaged + 1)
    signs = (-1.0) ** terms * special.bdtrc((terms - plain - 1).clip(-1), averaged, 0.5)
    signs[0] /= 2
    generator, rows = _generator(chain).toarray(), []
    for time in times:
        s = (damping / 2 + 1j * np.pi * terms) / time
        system = s[:, None, None] * np.eye(size) - generator
        for state, timed in chain.timed.items():
            rate = chain.timed_rate(state, s)
            system[:, state, state] += rate
            system[:, state, timed.target] -= rate
        # One equation gives way to "the probabilities sum to 1", which stays sound as s nears 0.
        known = np.tile(chain.start.astype(complex), (len(s), 1))
        system[:, :, 0], known[:, 0] = 1, 1 / s
        image = np.linalg.solve(system.transpose(0, 2, 1), known[..., None])[..., 0]
        image = np.hstack([image, image @ rewards / s[:, None]])
        rows.append(math.exp(damping / 2) / time * (signs @ image.real))
    return np.array(rows)
