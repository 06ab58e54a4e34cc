"""Each stick's own level of failing, drawn toward the fleet's by as much as its evidence is thin.

Given α and m, a stick's level has the posterior Gamma(α + x, α / m + e). Both are summed over a
grid, as their best values alone would make a small fleet's intervals too narrow. The counts in all
set the generation's rate, so the levels only share that rate out among the sticks.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc

from tstick.estimate.rates.frailty import ALIKE, Counts
from tstick.survival.uncertainty import DRAWS, Floats, Sampled, derive, generator

SIGNIFICANCE = 0.05

_ALPHAS = np.geomspace(0.15, 150, 25)
_LOG_ALPHA_PRIOR = -((np.log(_ALPHAS / 2) / 1.75) ** 2) / 2
_LEVEL_STEPS = np.linspace(-4, 4, 33)[:, None]
_LEAST_LEVEL = 1e-12


class Record(NamedTuple):
    """What one stick has shown."""

    failures: float
    expected: float
    """The failures that the generation's rates give for its exposure."""
    weight: float
    """Its part in the coming shows: the same, for all its hours, and nothing once retired."""


_NEW = Record(0.0, 0.0, 0.0)


@dataclass(frozen=True, eq=False)
class Differences:
    """A generation's sticks beside one another."""

    stream: str
    records: Mapping[str | None, Record]
    p_value: float | None
    """Against one rate for all. None with fewer than two sticks, or no failure."""
    alpha: Floats
    mean: Floats
    """Joint draws of α and m."""
    chances: Floats
    best_means: Floats | None
    """The posterior chance of each α of the grid, and its likeliest m if anything has failed."""
    in_play: Sampled
    """The mean level over the coming shows."""
    play_factor: Sampled
    """That over the mean level in the hours on record: 1 unless the mix of sticks has changed."""

    @property
    def shown(self) -> bool:
        return self.p_value is not None and self.p_value < SIGNIFICANCE

    def factor(self, name: str) -> Sampled:
        """A stick's rate over that of the average stick in play. An unknown name is a new stick."""
        return derive(np.divide, self.level(name), self.in_play)

    def level(self, name: str | None) -> Sampled:
        failures, expected, _ = self.records.get(name, _NEW)
        value = 1.0
        if self.best_means is not None:
            means = (_ALPHAS + failures) / (_ALPHAS / self.best_means + expected)
            value = float(self.chances @ (self.best_means if name is None else means))
        if name is None:
            return Sampled(value, self.mean)
        gammas = generator(self.stream, name, "level").standard_gamma(self.alpha + failures)
        return Sampled(value, (gammas / (self.alpha / self.mean + expected)).clip(_LEAST_LEVEL))


def measure_differences(records: Mapping[str | None, Record], stream: str) -> Differences:
    """The record under None is that of the lives that name no stick."""
    named = [one for name, one in records.items() if name is not None and any(one[:2])]
    unnamed = records.get(None, _NEW)
    counts = Counts(
        np.array([one.failures for one in named], dtype=float),
        np.array([one.expected for one in named], dtype=float),
        unnamed.failures,
        np.array(unnamed.expected),
    )
    log_means, log_posterior = np.zeros((1, len(_ALPHAS))), _LOG_ALPHA_PRIOR[None, :]
    best_means = p_value = None
    if counts.total and any(one.expected for one in records.values()):
        best = counts.best_levels(_ALPHAS)
        spread = np.sqrt(1 / counts.total + 1 / (max(len(named), 1) * _ALPHAS) * bool(named))
        spread = spread.clip(max=1.0)
        log_means, best_means = best + spread * _LEVEL_STEPS, np.exp(best)
        log_likelihood = counts.log_likelihood(_ALPHAS, log_means)
        log_posterior = log_likelihood + np.log(spread) + _LOG_ALPHA_PRIOR
        if len(named) > 1:
            p_value = _against_one_rate(counts, float(log_likelihood.max()))
    chances = np.exp(log_posterior - log_posterior.max())
    chances /= chances.sum()
    cells = generator(stream, "differences").permutation(_in_proportion(chances.ravel()))
    one = Sampled.exactly(1.0)
    found = Differences(
        stream=stream,
        records=records,
        p_value=p_value,
        alpha=_ALPHAS[cells % len(_ALPHAS)],
        mean=np.exp(log_means).ravel()[cells],
        chances=chances.sum(axis=0),
        best_means=best_means,
        in_play=one,
        play_factor=one,
    )
    if not any(record.expected for record in records.values()):
        return found
    on_record, in_play = _mean_levels(found)
    return replace(found, in_play=in_play, play_factor=derive(np.divide, in_play, on_record))


def _against_one_rate(counts: Counts, best_log_likelihood: float) -> float:
    """By likelihood ratio. Sticks alike lie at the edge of the model, which halves the chance."""
    alike = np.array([ALIKE])
    gain = best_log_likelihood - float(counts.log_likelihood(alike, counts.best_levels(alike))[0])
    return float(chdtrc(1, 2 * gain)) / 2 if gain > 0 else 1.0


def _in_proportion(chances: Floats) -> NDArray[np.intp]:
    cells = np.searchsorted(np.cumsum(chances), (np.arange(DRAWS) + 0.5) / DRAWS)
    return np.asarray(cells.clip(max=len(chances) - 1))


def _mean_levels(found: Differences) -> Sequence[Sampled]:
    """By exposure, and by play. With every stick retired, the two are the same."""
    weights = np.array([(one.expected, one.weight) for one in found.records.values()])
    if not weights[:, 1].any():
        weights[:, 1] = weights[:, 0]
    values, draws = np.zeros(2), np.zeros((2, DRAWS))
    for name, shares in zip(found.records, weights / weights.sum(axis=0), strict=True):
        if shares.any():
            level = found.level(name)
            values += shares * level.value
            draws += shares[:, None] * level.draws
    return [Sampled(float(value), row) for value, row in zip(values, draws, strict=True)]
