from dataclasses import replace

import pytest

from tests.estimate.fleets import stick
from tstick.estimate.trend import laplace_trend


def failing_at(*hours):
    return stick("A", 100, {"fsr": hours})


def test_late_failures_are_worsening():
    trend = laplace_trend([failing_at(70, 80, 90, 96)])
    # (84 - 50) / (100 / √48)
    assert (trend.verdict, trend.score) == ("worsening", pytest.approx(2.3556, abs=1e-4))
    assert trend.p_value == pytest.approx(0.0185, abs=1e-4)


def test_early_failures_are_improving_and_even_ones_show_no_trend():
    assert laplace_trend([failing_at(4, 10, 20, 30)]).verdict == "improving"
    assert laplace_trend([failing_at(20, 40, 60, 80)]).verdict == "no trend"


def test_sticks_are_pooled_each_on_its_own_hours():
    short = stick("B", 10, {"fsr": [8.0, 9.0]})
    assert laplace_trend([failing_at(80, 90), short]).score == pytest.approx(
        77 / (20200 / 12) ** 0.5
    )


def test_only_counted_failures_enter_the_test():
    one = failing_at(70, 80, 90, 96)
    failures = (replace(one.failures[0], status="dismissed"), *one.failures[1:])
    assert laplace_trend([replace(one, failures=failures)]).verdict == "too few failures"
