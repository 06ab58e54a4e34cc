import math
from datetime import date

import numpy as np
import pytest

from tests.estimate.fleets import stick
from tstick.domain.history import BatterySample, Part, Run
from tstick.estimate.battery import battery_fade


def fading(mah_per_hour, noise=0.0, runtime_hours=5.0, **facts):
    """A 2,000 mAh cell read once an hour for 100 hours."""
    errors = np.random.default_rng(3).normal(0, noise, 101)
    samples = (
        BatterySample(at, 2000 - mah_per_hour * at + errors[at], 2000, 0) for at in range(101)
    )
    run = Run(1, 99, 1, 1, battery_hours=runtime_hours / 2, battery_used_percent=50)
    return stick(battery=tuple(samples), runs=(run,), **facts)


def test_a_steady_fade_gives_the_dates_round_its_crossing_of_80_percent():
    fade = battery_fade(fading(2.5), performance_hours=2, use_hours_per_day=2)
    assert (fade.capacity_share, fade.fade_per_100_hours.value) == pytest.approx((0.875, 0.125))
    hours = fade.worn.hours
    assert (hours.value, hours.low, hours.high) == pytest.approx((60, 40, 90), rel=1e-4)
    assert date(2026, 1, 20) <= fade.worn.earliest <= date(2026, 1, 21)
    assert date(2026, 2, 14) <= fade.worn.latest <= date(2026, 2, 15)


def test_noisy_readings_widen_the_range():
    hours = battery_fade(fading(2.5, noise=40), 2, 2).worn.hours
    assert hours.low < 40 < 90 < hours.high


def test_runtime_shrinks_with_capacity_until_it_no_longer_lasts_a_show():
    fade = battery_fade(fading(2.5, runtime_hours=2.5), 2, 2)
    assert fade.too_short.hours.value == pytest.approx(1750 * (1 - 2 / 2.5) / 2.5)


def test_a_crossing_far_beyond_the_readings_has_no_latest_date():
    worn = battery_fade(fading(0.1), 2, 2).worn
    assert (worn.hours.low, worn.hours.high, worn.latest) == (300, math.inf, None)


def test_limits_already_passed_are_reached():
    fade = battery_fade(fading(5, runtime_hours=1.5), 2, 2)
    assert (fade.worn.reached, fade.too_short.reached) == (True, True)


def test_a_steady_capacity_gives_no_forecast():
    fade = battery_fade(fading(0), 2, 2)
    assert (fade.worn, fade.reason) == (None, "The gauge shows no fade yet.")


def test_a_new_battery_is_not_judged_by_the_old_ones_readings():
    fade = battery_fade(fading(2.5, parts={"battery": Part(4, fitted_at_hours=96)}), 2, 2)
    assert (fade.fade_per_100_hours, fade.worn) == (None, None)


def test_without_a_gauge_only_the_runtime_is_known():
    fade = battery_fade(stick(runs=fading(0).runs), 2, 2)
    assert (fade.capacity_share, fade.runtime_hours) == (None, 5)
