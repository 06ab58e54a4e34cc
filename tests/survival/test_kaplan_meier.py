import math

import pytest

from tstick.domain.lives import Life
from tstick.survival.kaplan_meier import survival_curve


def at(curve, hours):
    row = max(index for index, age in enumerate(curve.hours) if age <= hours)
    return curve.survival[row], curve.low[row], curve.high[row]


def test_censored_parts_leave_the_risk_set_without_a_step():
    curve = survival_curve([Life(10, True), Life(20, False, 2), Life(30, True), Life(40, False)])
    assert [at(curve, age)[0] for age in (5, 10, 25, 30, 40)] == pytest.approx(
        [1, 0.8, 0.8, 0.4, 0.4]
    )
    assert curve.hours[-1] == 40


def test_the_band_is_greenwoods_on_the_log_log_scale():
    spread = math.exp(1.644854 * math.sqrt(1 / (5 * 4)) / -math.log(0.8))
    curve = survival_curve([Life(10, True), Life(20, False, count=4)])
    assert at(curve, 10) == pytest.approx((0.8, 0.8**spread, 0.8 ** (1 / spread)), rel=1e-5)


def test_a_part_that_enters_at_a_failures_age_was_not_at_risk_of_it():
    lives = [Life(10, True), Life(30, False), Life(20, True, entry_hours=10)]
    assert [at(survival_curve(lives), age)[0] for age in (10, 20)] == pytest.approx([1 / 2, 1 / 4])


def test_a_stretch_of_ages_that_nobody_watched_is_bridged():
    lives = [Life(5, True), Life(6, False), *(Life(50 + n, True, entry_hours=40) for n in range(5))]
    assert at(survival_curve(lives), 50)[0] == pytest.approx(1 / 2 * 4 / 5)


def test_one_part_that_keeps_failing_does_not_prove_that_all_do():
    lives = [Life(age + 10, True, entry_hours=age) for age in range(0, 60, 10)]
    assert at(survival_curve(lives), 10) == (0, 0, 1)


def test_without_failures_the_band_is_the_exact_binomial_limit():
    curve = survival_curve([Life(10, False, count=8), Life(50, False, count=2)])
    assert at(curve, 5) == pytest.approx((1, 0.7411, 1), abs=1e-4)
    assert at(curve, 50) == pytest.approx((1, 0.2236, 1), abs=1e-4)
