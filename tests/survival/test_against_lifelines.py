"""lifelines is the oracle: it shares no code with the fits."""

import lifelines
import numpy as np
import pytest
from lifelines.statistics import multivariate_logrank_test

from tstick.domain.lives import Life
from tstick.survival.analysis import Questions, analyse, with_groups
from tstick.survival.fitting import fit_lives

pytestmark = pytest.mark.filterwarnings("ignore")


def sample(size, late=False):
    random = np.random.default_rng(size)
    lives, ends = 3 * random.weibull(1.7, size), random.uniform(1, 6, size)
    hours, failed = np.minimum(lives, ends), lives < ends
    return hours, failed, hours * random.uniform(-1, 0.9, size).clip(min=0) * late


def lives_of(hours, failed, entry):
    return [Life(x, bool(y), 1, z) for x, y, z in zip(hours, failed, entry, strict=True)]


def values(model):
    return [*(one.value for one in model.parameters.values()), model.log_likelihood]


@pytest.mark.parametrize(("size", "late"), [(40, False), (40, True), (3000, True)])
def test_the_fits_and_the_curve_agree(size, late):
    hours, failed, entry = sample(size, late)
    study = fit_lives(lives_of(hours, failed, entry))
    weibull = lifelines.WeibullFitter().fit(hours, failed, entry=entry)
    expected = [weibull.rho_, weibull.lambda_, weibull.log_likelihood_]
    assert values(study.models["weibull"]) == pytest.approx(expected, rel=1e-4)
    normal = lifelines.LogNormalFitter().fit(hours, failed, entry=entry)
    expected = [normal.mu_, normal.sigma_, normal.log_likelihood_]
    assert values(study.models["lognormal"]) == pytest.approx(expected, rel=1e-4)

    curve, steps = study.curve, np.flatnonzero(np.diff(study.curve.survival) < 0)[:-1] + 1
    ours = np.array([curve.hours, curve.survival, curve.low, curve.high])[:, steps]
    theirs = lifelines.KaplanMeierFitter(alpha=0.1).fit(
        hours, failed, entry=entry, timeline=ours[0]
    )
    expected = np.hstack([theirs.survival_function_, theirs.confidence_interval_]).T
    assert ours[1:] == pytest.approx(expected)


def test_a_long_tables_profile_intervals_come_to_walds():
    hours, failed, entry = sample(20_000)
    ours = fit_lives(lives_of(hours, failed, entry)).models["weibull"]
    theirs = lifelines.WeibullFitter(alpha=0.1).fit(hours, failed, timeline=[2.0])
    shape, lasting = ours.parameters["shape"], ours.reliability(2.0)
    assert shape.high - shape.low == pytest.approx(
        3.29 * theirs.summary["se(coef)"]["rho_"], rel=0.01
    )
    expected = theirs.confidence_interval_survival_function_.iloc[0].tolist()
    assert [lasting.low, lasting.high] == pytest.approx(expected, abs=1e-4)


def test_interval_failures_agree():
    hours, failed, _ = sample(60)
    lower, upper = np.floor(hours), np.where(failed, np.ceil(hours), np.inf)
    lives = [
        Life(b, True, last_ok_hours=a) if b < np.inf else Life(a, False)
        for a, b in zip(lower, upper, strict=True)
    ]
    theirs = lifelines.WeibullFitter().fit_interval_censoring(lower.clip(min=1e-12), upper)
    expected = [theirs.rho_, theirs.lambda_, theirs.log_likelihood_]
    assert values(fit_lives(lives).models["weibull"]) == pytest.approx(expected, rel=1e-4)


def test_the_log_rank_test_and_the_common_shape_agree():
    import pandas as pd

    hours, failed, entry = sample(90)
    group = np.arange(90) % 3
    hours = np.ceil(4 * hours * (1 + group / 3))
    lives, asked = lives_of(hours, failed, entry), Questions()
    ours = with_groups(analyse(lives, asked), lives, list(map(str, group)), asked)
    assert ours.log_rank.p_value == pytest.approx(
        multivariate_logrank_test(hours, group, failed).p_value
    )
    frame = pd.DataFrame({"T": hours, "E": failed, "one": group == 1, "two": group == 2})
    theirs = lifelines.WeibullAFTFitter().fit(frame, "T", "E").params_
    assert ours.common_shape.shape.value == pytest.approx(
        np.exp(theirs["rho_", "Intercept"]), rel=1e-3
    )
    scale = np.exp(theirs["lambda_", "Intercept"])
    assert ours.common_shape.scales["0"].value == pytest.approx(scale, rel=1e-3)
