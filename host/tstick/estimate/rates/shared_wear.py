"""Wear-out that several components show together, though each has too few failures alone.

They share one Weibull shape b and keep a scale each. With n failures at ages t, and S(b) the sum
of (age^b - entry^b) over its lives, a component's profile log-likelihood is

    n ln b + (b - 1) Σ ln t - n ln S(b)

and its scale^-b has the posterior Gamma(n) / S(b). Early failure is not pooled: to miss it
overstates the rate, which is the safe side.
"""

from collections.abc import Mapping

import numpy as np
from scipy.special import chdtrc

from tstick.estimate.rates.ageing import LEAST_FAILURES, Ageing, p_phrase
from tstick.survival.life_table import Ages
from tstick.survival.uncertainty import DRAWS, Floats, Sampled, generator

_LEAST_FAILURES_UNPROMPTED = 12
_SIGNIFICANCE_UNPROMPTED = 0.01
"""Strict, since a scale for each of many components biases the shared shape upwards."""
_SIGNIFICANCE_PROMPTED = 0.157
"""Once one component is known to wear, the others need only win on AIC, which this level is."""

_CONSTANT = 150
_SHAPES = np.exp((np.arange(400) - _CONSTANT) / 100)


def judge_shared_wear(
    tables: Mapping[str, Ages], another_wears: bool, stream: str
) -> dict[str, tuple[Ageing, str]]:
    """Every pooled component's life and the finding, or nothing if they do not show wear-out."""
    pooled = {name: ages for name, ages in tables.items() if _can_pool(ages)}
    counts = {name: float(ages.count[ages.exact].sum()) for name, ages in pooled.items()}
    failures = int(sum(counts.values()))
    if failures < (LEAST_FAILURES if another_wears else _LEAST_FAILURES_UNPROMPTED):
        return {}
    if len(pooled) == 1 and not another_wears:
        return {}
    log_sums = {name: _log_sums(ages) for name, ages in pooled.items()}
    profile = np.zeros(len(_SHAPES))
    for name, ages in pooled.items():
        profile += counts[name] * (np.log(_SHAPES) - log_sums[name])
        profile += (_SHAPES - 1) * (np.log(ages.upper[ages.exact]) @ ages.count[ages.exact])
    best = int(np.argmax(profile))
    p_value = float(chdtrc(1, 2 * (profile[best] - profile[_CONSTANT])))
    level = _SIGNIFICANCE_PROMPTED if another_wears else _SIGNIFICANCE_UNPROMPTED
    if not _CONSTANT < best < len(_SHAPES) - 1 or p_value >= level:
        return {}

    weights = np.exp(profile - profile[best])
    drawn = generator(stream, "shared wear").choice(len(_SHAPES), DRAWS, p=weights / weights.sum())
    shape = Sampled(float(_SHAPES[best]), _SHAPES[drawn])
    finding = (
        f"The {failures} failures of {', '.join(pooled)} give a Weibull shape of "
        f"{shape.value:.2f} ({p_phrase(p_value)} against a constant rate), which shows wear-out"
        f"{' when another component is known to wear' if another_wears else ''}."
    )
    found = {}
    for name, ages in pooled.items():
        gammas = generator(stream, name, "shared wear").standard_gamma(counts[name], DRAWS)
        value = np.exp((log_sums[name][best] - np.log(counts[name])) / shape.value)
        draws = np.exp((log_sums[name][drawn] - np.log(gammas)) / shape.draws)
        scale_hours = Sampled(ages.unit_hours * float(value), ages.unit_hours * draws)
        found[name] = Ageing(shape, scale_hours), finding
    return found


def _can_pool(ages: Ages) -> bool:
    """Every failure has an exact age, and some part outlived the first of them."""
    return bool((ages.exact == ages.failed).all() and ages.lower.max() > ages.upper.min())


def _log_sums(ages: Ages) -> Floats:
    ends, entries = ages.lower / ages.oldest, ages.entry / ages.oldest
    batches = np.array_split(_SHAPES[:, None], 1 + min(len(ends) // 1_000, len(_SHAPES) - 1))
    sums = np.concatenate([(ends**some - entries**some) @ ages.count for some in batches])
    return np.asarray(np.log(np.maximum(sums, 1e-300)) + _SHAPES * np.log(ages.oldest))
