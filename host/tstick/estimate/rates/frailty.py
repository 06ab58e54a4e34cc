"""The likelihood of failure counts from sticks whose own rates scatter as a gamma.

Stick i has x failures where a stick of level 1 would expect e. Its own level is a gamma of shape α
and mean m, so x is negative binomial. A large α means sticks alike. Without the terms that hold
neither α nor m, the log-likelihood is

    Σ x ln m + Σ [ln Γ(α + x) - ln Γ(α) + α ln α - (α + x) ln(α + m e)]

Lives that name no stick count as many sticks, which average out at m.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from tstick.survival.uncertainty import Floats

ALIKE = 1e5
"""An α at which no fleet can be told from one of equal sticks."""

_NEWTON_STEPS = 12
_LONGEST_STEP = 1.5


@dataclass(frozen=True, eq=False)
class Counts:
    """`expected` has a stick to each place of its last axis, and `unnamed_expected` lacks that."""

    failures: Floats
    expected: Floats
    unnamed_failures: float
    unnamed_expected: Floats

    @property
    def total(self) -> float:
        return float(self.failures.sum()) + self.unnamed_failures

    def log_likelihood(self, alphas: Floats, log_levels: Floats) -> Floats:
        """At each ln m. The last axis of `log_levels` runs over `alphas`."""
        alpha, levels = alphas[:, None], np.exp(log_levels)
        counts = gammaln(alpha + self.failures) - gammaln(alpha) - self.failures * np.log(alpha)
        loads = np.log1p(levels[..., None] * self.expected[..., None, :] / alpha)
        sticks = (counts - (alpha + self.failures) * loads).sum(axis=-1)
        unnamed = levels * self.unnamed_expected[..., None]
        return np.asarray(self.total * log_levels + sticks - unnamed)

    def best_levels(self, alphas: Floats) -> Floats:
        """The likeliest ln m at each α, by Newton's method. Something must have failed."""
        alpha, expected = alphas[:, None], self.expected[..., None, :]
        pooled = np.log(self.total / (self.expected.sum(axis=-1) + self.unnamed_expected))
        log_levels = pooled[..., None] + np.zeros(len(alphas))
        for _ in range(_NEWTON_STEPS):
            levels = np.exp(log_levels)
            loads = levels[..., None] * expected
            shares = loads / (alpha + loads)
            taken = (alpha + self.failures) * shares
            unnamed = levels * self.unnamed_expected[..., None]
            slope = self.total - taken.sum(axis=-1) - unnamed
            bend = (taken * (1 - shares)).sum(axis=-1) + unnamed + 1e-12
            steps = (slope / bend).clip(-_LONGEST_STEP, _LONGEST_STEP)
            log_levels = log_levels + steps
            if np.abs(steps).max() < 1e-4:
                break
        return np.asarray(log_levels)
