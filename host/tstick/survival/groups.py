"""Whether groups of parts last alike, and whether they share a Weibull shape."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from tstick.survival.climbing import crest, profile_ends
from tstick.survival.kaplan_meier import risk_sets
from tstick.survival.life_models import ChiSquareTest, LifeStudy
from tstick.survival.life_table import LifeArrays, ages_of, sums_by
from tstick.survival.likelihood import Likelihood, Peak, profile_drop
from tstick.survival.region import Region
from tstick.survival.support import why_no_shape
from tstick.survival.uncertainty import Estimate, Floats

_SLICES = 21


@dataclass(frozen=True)
class CommonShape:
    """One Weibull shape for all the groups, with a scale for each that has a failure."""

    test: ChiSquareTest
    """Of one shape against a shape for each. If it rejects, the other fields do not hold."""
    shape: Estimate
    scales: Mapping[str, Estimate]


def log_rank(tables: Sequence[LifeArrays]) -> ChiSquareTest | None:
    """None where no failure came while two groups were at risk."""
    intervals = any(table.has_intervals for table in tables)
    excess, covariance = _by_scores(tables) if intervals else _by_risk_sets(tables)
    spreads, directions = np.linalg.eigh(covariance)
    told = spreads > 1e-10 * max(spreads.max(), 1e-2)
    if not told.any():
        return None
    statistic = ((directions.T @ excess)[told] ** 2 / spreads[told]).sum()
    return ChiSquareTest.of(statistic, int(told.sum()))


def common_shape(
    tables: Mapping[str, LifeArrays], studies: Mapping[str, LifeStudy], confidence: float
) -> CommonShape | None:
    """None unless two groups show a shape of their own."""
    own = {
        name: study.models["weibull"].parameters["shape"].value
        for name, study in studies.items()
        if "weibull" in study.models and not why_no_shape(tables[name])
    }
    if len(own) < 2:
        return None
    likelihoods = {
        name: Likelihood(ages_of(tables[name]), "weibull").condensed(max(own.values()))
        for name, study in studies.items()
        if study.models
    }
    shaped = [likelihoods[name] for name in own]
    apart = sum(_at([likelihoods[name]], math.log(slope)) for name, slope in own.items())
    around = math.log(min(own.values())) - 2, math.log(max(own.values())) + 2
    test = ChiSquareTest.of(
        2 * (apart - _at(shaped, crest(partial(_at, shaped), *around))), len(own) - 1
    )

    every = list(likelihoods.values())
    best = crest(partial(_at, every), *around)
    floor = _at(every, best) - profile_drop(confidence)
    low, high = profile_ends(partial(_at, every), best, profile_drop(confidence), 0.1)
    slices = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, _SLICES))) / 2
    drops = {x: max(_at(every, x) - floor, 1e-6) for x in (best, *slices)}
    scales = {}
    for name, likelihood in likelihoods.items():
        peaks = [(top, drop) for x, drop in drops.items() if (top := _peak(likelihood, x))]
        points = [row for top, drop in peaks for row in (top.point, *likelihood.contour(top, drop))]
        if points:
            region = Region.around("weibull", np.array(points), likelihood.ages.unit_hours)
            scales[name] = region.scale()
    return CommonShape(test, Estimate(*np.exp([best, low, high]).tolist()), scales)


def _peak(likelihood: Likelihood, log_slope: float) -> Peak | None:
    return likelihood.peak_at_slope(math.exp(log_slope))


def _at(likelihoods: Sequence[Likelihood], log_slope: float) -> float:
    peaks = (_peak(likelihood, log_slope) for likelihood in likelihoods)
    return sum(peak.log_likelihood if peak else -1e12 for peak in peaks)


def _by_risk_sets(tables: Sequence[LifeArrays]) -> tuple[Floats, Floats]:
    """Each group's failures beyond its share, and their hypergeometric covariance."""
    steps = np.unique(np.concatenate([table.hours[table.failed] for table in tables]))
    failed, at_risk = map(np.array, zip(*(risk_sets(one, steps) for one in tables), strict=True))
    all_failed, all_at_risk = failed.sum(axis=0), at_risk.sum(axis=0)
    shares = at_risk / all_at_risk
    spread = all_failed * (all_at_risk - all_failed) / (all_at_risk - 1).clip(min=1)
    covariance = np.diag(shares @ spread) - (shares * spread) @ shares.T
    return failed.sum(axis=1) - shares @ all_failed, covariance


def _by_scores(tables: Sequence[LifeArrays]) -> tuple[Floats, Floats]:
    """Peto's log-rank scores from the pooled Turnbull curve, with their permutation covariance."""
    from tstick.survival.turnbull import turnbull_steps

    pooled = LifeArrays(*map(np.concatenate, zip(*(vars(x).values() for x in tables), strict=True)))
    steps, hazards, _ = turnbull_steps(pooled)
    gathered = np.concatenate([[0.0], hazards.clip(max=50)])
    entry, before, after = (
        gathered[np.searchsorted(steps, ages, side="right")]
        for ages in (pooled.entry, pooled.last_ok, pooled.hours)
    )
    exact = pooled.failed & (pooled.last_ok == pooled.hours)
    before = np.where(exact, gathered[np.searchsorted(steps, pooled.hours)], before)
    width = (after - before).clip(min=1e-12)
    scores = np.where(pooled.entry > 0, entry, 0) - before + pooled.failed * width / np.expm1(width)
    total = pooled.count.sum()
    scores -= scores @ pooled.count / total
    group = np.repeat(np.arange(len(tables)), [len(table.hours) for table in tables])
    sizes = sums_by(group, pooled.count)
    variance = scores**2 @ pooled.count / max(total - 1, 1)
    covariance = variance * (np.diag(sizes) - np.outer(sizes, sizes) / total)
    return sums_by(group, scores * pooled.count), covariance
