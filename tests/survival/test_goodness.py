import numpy as np

from tstick.domain.lives import Life
from tstick.survival.fitting import fit_family, fit_lives
from tstick.survival.goodness import fit_test
from tstick.survival.life_table import ages_of


def test_two_populations_fit_no_model():
    random = np.random.default_rng(1)
    ages = np.concatenate([10 * random.weibull(4, 40), 300 * random.weibull(4, 40)])
    assert fit_lives([Life(age, True) for age in ages]).fit_test.p_value < 1e-4


def test_inspections_that_show_a_pause_in_failures_fit_no_model():
    counts = [30, 0, 0, 1, 40, 5]
    lives = [Life(10 * n + 10, True, count, 0, 10 * n) for n, count in enumerate(counts) if count]
    assert fit_lives([*lives, Life(60, False, 4)]).fit_test.rejected


def test_a_true_model_is_seldom_rejected():
    random, rejected = np.random.default_rng(2), 0
    for _ in range(100):
        pairs = zip(random.weibull(1.5, 60), 2 * random.random(60), strict=True)
        ages = ages_of([Life(min(life, end), life < end) for life, end in pairs])
        rejected += fit_test(ages, fit_family(ages, "weibull")).rejected
    assert rejected <= 9


def test_five_failures_are_too_few_to_tell():
    assert fit_lives([Life(age, True) for age in (1, 2, 3, 400, 500)]).fit_test is None
