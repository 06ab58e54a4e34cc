import math

import numpy as np
import pytest
from scipy.optimize import isotonic_regression

from tstick.domain.lives import Life
from tstick.survival.kaplan_meier import survival_curve


def at(curve, ages):
    steps = np.searchsorted(curve.hours, ages, side="right") - 1
    return np.array([curve.survival, curve.low, curve.high])[:, steps]


def test_one_inspection_each_gives_the_isotonic_shares():
    random = np.random.default_rng(1)
    ages = np.sort(random.uniform(0, 2, 400))
    failed = random.weibull(2, 400) < ages
    lives = [
        Life(x, bool(y), last_ok_hours=0 if y else None) for x, y in zip(ages, failed, strict=True)
    ]
    expected = 1 - isotonic_regression(failed.astype(float)).x
    assert at(survival_curve(lives), ages)[0] == pytest.approx(expected, abs=1e-6)


def test_the_band_at_an_inspection_is_the_binomial_one_on_the_log_log_scale():
    lives = [
        Life(100, True, 2, 0, 0),
        Life(100, False, 18),
        Life(200, True, 6, 0, 0),
        Life(200, False, 14),
    ]
    spread = math.exp(1.644854 * math.sqrt(0.3 / (0.7 * 20)) / -math.log(0.7))
    expected = [0.7, 0.7**spread, 0.7 ** (1 / spread)]
    assert at(survival_curve(lives), 200) == pytest.approx(expected, rel=1e-5)


def test_overlapping_intervals_and_exact_ages_are_self_consistent():
    """Turnbull's own iteration, over a grid of half hours."""
    spans = [(0, 4), (2, 6), (3, 3), (5, 9), (1, 2), (7, 7), (6, 99), (4, 8), (8, 99), (3, 7)]
    grid = np.arange(0.5, 11, 0.5)
    holds = np.array([(grid == b) if a == b else (a < grid) & (grid <= b) for a, b in spans])
    mass = np.ones(len(grid))
    for _ in range(5000):
        mass = (holds * mass / (holds @ mass)[:, None]).mean(axis=0)
    lives = [Life(a, False) if b == 99 else Life(b, True, last_ok_hours=a) for a, b in spans]
    ends = [2, 3, 4, 6, 7, 8]
    expected = [mass[grid > end].sum() for end in ends]
    assert at(survival_curve(lives), ends)[0] == pytest.approx(expected, abs=1e-3)


def test_a_part_that_enters_late_is_not_at_risk_of_earlier_intervals():
    lives = [
        Life(10, True, 1, 0, 0),
        Life(20, True, 2, 0, 10),
        Life(20, False),
        Life(20, False, 5, 10),
    ]
    assert at(survival_curve(lives), [10, 20])[0] == pytest.approx([3 / 4, 3 / 4 * 6 / 8])
