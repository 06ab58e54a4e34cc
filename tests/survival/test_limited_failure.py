import numpy as np
import pytest
from scipy import optimize, stats

from tstick.domain.lives import Life
from tstick.survival.fitting import fit_lives

FAILURES = [2, 3, 7, 11, 12, 20, 31, 55]
LIVES = [
    *(Life(age, True) for age in FAILURES),
    Life(40, True, 2, 0, 10),
    Life(15, False, 20),
    Life(300, False, 60, 5),
]


def log_likelihood(fraction, shape, scale):
    bad = stats.weibull_min(shape, scale=scale)
    lasting = np.log1p(-fraction * bad.cdf([15, 300, 5])) @ [20, 60, -60]
    within = 2 * np.log(fraction * (bad.cdf(40) - bad.cdf(10)))
    return np.log(fraction * bad.pdf(FAILURES)).sum() + within + lasting


def highest(function, start):
    found = optimize.minimize(
        lambda logs: -function(*np.exp(logs)), np.log(start), method="Nelder-Mead", tol=1e-6
    )
    return np.exp(found.x), -found.fun


def test_the_fit_and_its_intervals_match_an_independent_likelihood():
    model = fit_lives(LIVES).models["limited_weibull"]
    fraction, shape, scale = model.parameters.values()
    expected, top = highest(log_likelihood, [0.1, 1, 20])
    assert [fraction.value, shape.value, scale.value] == pytest.approx(expected, rel=1e-4)
    assert model.log_likelihood == pytest.approx(top)
    _, at_low = highest(lambda b, a: log_likelihood(fraction.low, b, a), [1, 20])
    _, at_high = highest(lambda p, a: log_likelihood(p, shape.high, a), [0.1, 20])
    assert [2 * (top - at_low), 2 * (top - at_high)] == pytest.approx([2.7055] * 2, abs=0.03)


def test_a_share_that_never_fails_has_no_b_life():
    model = fit_lives(LIVES).models["limited_weibull"]
    assert model.b_life(5).value < model.b_life(50).value == np.inf


def test_plain_wear_is_not_called_limited_and_says_why_if_asked():
    ages = stats.weibull_min(2).ppf(np.linspace(0.02, 0.98, 30))
    lives = [Life(min(age, 1.5), age < 1.5) for age in ages]
    study = fit_lives(lives)
    assert "limited_weibull" not in {*study.models, *study.refusals}
    assert "limited_weibull" in fit_lives(lives[:20], insist_on_limited=True).refusals
