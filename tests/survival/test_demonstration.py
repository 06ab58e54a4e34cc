import pytest
from scipy import stats

from tstick.domain.lives import Life
from tstick.survival.demonstration import plan_demonstration
from tstick.survival.life_table import arrays_of
from tstick.survival.stated_shape import bounds_at_shape


@pytest.mark.parametrize(
    ("reliability", "confidence", "parts"),
    [(0.9, 0.9, [22, 38, 52]), (0.95, 0.95, [59, 93, 124]), (0.99, 0.95, [299, 473, 628])],
)
def test_a_test_to_the_targets_age_needs_the_binomial_sample_sizes(reliability, confidence, parts):
    assert [x.parts for x in plan_demonstration(reliability, 7, confidence).trials] == parts


def test_parts_that_just_meet_the_target_pass_a_longer_test_one_time_in_ten():
    life = stats.weibull_min(2.5, scale=1000 / stats.weibull_min(2.5).isf(0.95))
    for trial in plan_demonstration(0.95, 1000, shape=2.5, parts=8).trials:
        assert stats.binom.cdf(trial.failures, 8, life.cdf(trial.length)) == pytest.approx(0.1)
    for trial in plan_demonstration(0.95, 1000, shape=2.5, length=1800).trials:
        passes = stats.binom.cdf(trial.failures, [trial.parts, trial.parts - 1], life.cdf(1800))
        assert passes[0] <= 0.1 < passes[1]


def test_the_bound_at_a_stated_shape_is_nelsons():
    table = arrays_of([Life(300, True), Life(500, False, 4, 100)])
    scale = bounds_at_shape(table, 3, 0.95, [], []).scale
    gathered = 300**3 + 4 * (500**3 - 100**3)
    expected = [gathered, 2 * gathered / stats.chi2.ppf(0.95, 4)]
    assert [scale.value**3, scale.at_least**3] == pytest.approx(expected)


def test_with_one_inspection_the_bound_is_the_binomial_likelihoods():
    table = arrays_of([Life(100, True, 3, 0, 0), Life(100, False, 17)])
    bound = bounds_at_shape(table, 2, 0.95, [], [100]).reliabilities[100]
    drop = stats.binom.logpmf(17, 20, 0.85) - stats.binom.logpmf(17, 20, bound.at_least)
    assert (bound.value, 2 * drop) == pytest.approx((0.85, 1.644854**2), rel=1e-4)
