"""Handbook rates updated by field data, on a grid.

    rate of component c = handbook rate × field factor × scatter of c

The field factor is shared, so every failure says something about every component. Its logarithm
has median 0 and Student-t tails. Each scatter has mean 1 and is an inverse gamma times a gamma.
The gamma is conjugate to the count of failures, so the grid holds only two smooth dimensions and
is as exact for a million failures as for none.

A rate's value is its posterior mean at the field factor's posterior median. With no data that is
the handbook rate. The scatter's density is log-concave in log rate, which makes every value fall
as any component's failure-free hours grow; a heavier tail would lose that.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from tstick.survival.exposure import Tally
from tstick.survival.uncertainty import DRAWS, Floats, Sampled, generator

# Instruments in the field are often far worse than the handbook, and seldom much better.
_LOG_FACTOR_SCALE_BELOW, _LOG_FACTOR_SCALE_ABOVE = 0.75, 3.0
_FACTOR_DEGREES_OF_FREEDOM = 3
_GAMMA_SHAPE = 2.0
_INVERSE_GAMMA_SHAPE = 1.5
"""Also how many failures the prior can take off a component that alone defies the handbook."""

_LEAST_RATE_PER_HOUR = 1e-5
"""Stands in for a handbook rate of zero once that component has failed."""
_LEAST_EXPOSURE_HOURS = 1 / 60
"""Keeps the rate finite for a component that failed the moment it was first used."""

_NEGLIGIBLE = -100.0
"""A log weight. Far below it the arithmetic underflows, which is slow."""
_STRATA = (np.arange(DRAWS) + 0.5) / DRAWS
_STEP = 0.25
_LOG_FACTORS = np.arange(-10 + _STEP / 2, 14, _STEP)
_LOG_SCATTERS = np.arange(-4, 12, _STEP)


def _factor_prior() -> Floats:
    above = _LOG_FACTORS > 0
    spread = _LOG_FACTORS / np.where(above, _LOG_FACTOR_SCALE_ABOVE, _LOG_FACTOR_SCALE_BELOW)
    freedom = _FACTOR_DEGREES_OF_FREEDOM
    density = (1 + spread**2 / freedom) ** (-(freedom + 1) / 2)
    return np.asarray(density / np.where(above, density[above].sum(), density[~above].sum()) / 2)


def _scatter_prior() -> Floats:
    shape = _INVERSE_GAMMA_SHAPE
    density = np.exp(-shape * _LOG_SCATTERS - (shape - 1) * np.exp(-_LOG_SCATTERS))
    return np.asarray(density / density.sum())


_LOG_FACTOR_PRIOR = np.log(_factor_prior())
_LOG_SCATTER_PRIOR = np.log(_scatter_prior())
# Factor i with scatter j is multiple i + j. Dividing by the grid's own mean makes that exactly 1.
_MULTIPLES = np.exp(
    _LOG_FACTORS[0]
    + _LOG_SCATTERS[0]
    + _STEP * np.arange(len(_LOG_FACTORS) + len(_LOG_SCATTERS) - 1)
) / (_scatter_prior() @ np.exp(_LOG_SCATTERS))


@dataclass(frozen=True)
class _GivenFactor:
    """One component's posterior, with a row for each factor and a column for each scatter."""

    log_evidence: Floats
    weights: Floats
    gamma_shape: float
    gamma_scales: Floats


def update_rates(
    handbook_per_hour: Mapping[str, float],
    tallies: Mapping[str, Tally],
    stream: str = "",
    dispersion: float = 1.0,
) -> dict[str, Sampled]:
    """Each component's rate per hour. Updates with different `stream`s have independent draws.

    Counts that vary `dispersion` times as much as Poisson counts widen only the draws.
    """
    seen = {name: tallies.get(name, Tally()) for name in handbook_per_hour}
    given, cumulative = _posterior(handbook_per_hour, seen, 1.0)
    median = np.interp(0.5, cumulative, _LOG_FACTORS + _STEP / 2)
    values = dict(handbook_per_hour)
    if not all(seen[name].is_empty for name in given):
        for name, one in given.items():
            means = one.gamma_shape * (one.weights * one.gamma_scales).sum(axis=1)
            values[name] = float(np.exp(np.interp(median, _LOG_FACTORS, np.log(means))))
    if dispersion != 1:
        given, cumulative = _posterior(handbook_per_hour, seen, dispersion)

    # Searches run much faster in order, so the draws are made by rising factor and then shuffled.
    factors = np.searchsorted(cumulative, _STRATA)
    order = _order(stream)
    rates = {name: Sampled.exactly(0.0) for name in handbook_per_hour if name not in given}
    for name, one in given.items():
        # Adding its number to each row's cumulative weights lets one search serve every row.
        ladder = np.cumsum(one.weights, axis=1) + np.arange(len(_LOG_FACTORS))[:, None]
        cells = np.searchsorted(ladder.ravel(), factors + _uniforms(stream, name))
        scales = one.gamma_scales.ravel().take(cells, mode="clip")
        draws = scales * _gammas(stream, name, one.gamma_shape)
        rates[name] = Sampled(values[name], draws[order])
    return {name: rates[name] for name in handbook_per_hour}


# One report makes a dozen updates, which differ little. These three are most of their cost.
@lru_cache(maxsize=4)
def _order(stream: str) -> NDArray[np.int64]:
    return generator(stream, "factor").permutation(DRAWS)


@lru_cache(maxsize=32)
def _uniforms(stream: str, name: str) -> Floats:
    return generator(stream, name, "scatter").random(DRAWS)


@lru_cache(maxsize=128)
def _gammas(stream: str, name: str, shape: float) -> Floats:
    return generator(stream, name, "rate").standard_gamma(shape, DRAWS)


def _posterior(
    handbook_per_hour: Mapping[str, float], seen: Mapping[str, Tally], dispersion: float
) -> tuple[dict[str, _GivenFactor], Floats]:
    """Each component's given the factor, and the factor's cumulative distribution."""
    given = {
        name: _given_factor(rate or _LEAST_RATE_PER_HOUR, seen[name], dispersion)
        for name, rate in handbook_per_hour.items()
        if rate or seen[name].failures
    }
    # Failures against a rate of zero say nothing of how far the other rates are out.
    evidence = (one.log_evidence for name, one in given.items() if handbook_per_hour[name])
    log_posterior = _LOG_FACTOR_PRIOR + sum(evidence)
    cumulative = np.cumsum(np.exp(log_posterior - np.max(log_posterior)))
    return given, cumulative / cumulative[-1]


def _given_factor(handbook_per_hour: float, seen: Tally, dispersion: float) -> _GivenFactor:
    hours = max(seen.exposure_hours, _LEAST_EXPOSURE_HOURS if seen.failures else 0.0)
    failures, hours = seen.failures / dispersion, hours / dispersion
    prior_hours = _GAMMA_SHAPE / (handbook_per_hour * _MULTIPLES)
    log_likelihood = -_GAMMA_SHAPE * np.log1p(hours / prior_hours)
    log_likelihood -= failures * np.log(prior_hours + hours)
    joint = sliding_window_view(log_likelihood, len(_LOG_SCATTERS)) + _LOG_SCATTER_PRIOR
    peaks = joint.max(axis=1)
    joint -= peaks[:, None]
    weights = np.exp(joint.clip(_NEGLIGIBLE, out=joint), out=joint)
    sums = weights.sum(axis=1)
    return _GivenFactor(
        log_evidence=peaks + np.log(sums),
        weights=weights / sums[:, None],
        gamma_shape=_GAMMA_SHAPE + failures,
        gamma_scales=sliding_window_view(1 / (prior_hours + hours), len(_LOG_SCATTERS)),
    )
