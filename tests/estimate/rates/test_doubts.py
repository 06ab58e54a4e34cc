"""What widens an interval beyond the count's own luck: bursts, stated hours and unseen wear."""

import math

import numpy as np
import pytest

from tests.estimate.fleets import fleet, random_fleet, stick
from tstick.domain.handbook import ComponentTable, Prediction
from tstick.estimate.rates import estimate_rates

TABLE = ComponentTable((Prediction("fsr", 100, 1, 1),))


def rates_of(*failures, hours=4000, **facts):
    sticks = (
        stick(f"S{n}", hours, {"fsr": sorted(times)}, ("fsr",), **facts)
        for n, times in enumerate(failures)
    )
    return estimate_rates(fleet(*sticks), TABLE)


def log_width(rates):
    rate = rates.rate_per_hour.estimate()
    return math.log(rate.high / rate.low)


def test_failures_in_threes_count_in_full_and_are_as_unsure_as_a_third_as_many():
    times = np.random.default_rng(2).uniform(0, 3990, (3, 10, 2))
    apart = rates_of(*np.hstack(times))
    bursts = rates_of(*np.hstack([times[0], times[0] + 2, times[0] + 5]))
    assert bursts.rate_per_hour.value == pytest.approx(apart.rate_per_hour.value)
    assert math.sqrt(3) < log_width(bursts) / log_width(apart) < 1.5 * math.sqrt(3)
    assert bursts.generations["5gw"].components["fsr"].basis == "constant"


def test_a_part_that_simply_fails_often_shows_no_bursts():
    history = random_fleet(np.random.default_rng(1), 10, 500, {"fsr": (1, 15)})
    assert estimate_rates(history, TABLE).generations["5gw"].bursts.dispersion < 1.2


@pytest.mark.parametrize(("field", "spread"), [("diary_hours", 0.3), ("guessed_hours", 0.6)])
def test_stated_hours_leave_a_doubt_that_no_count_of_failures_removes(field, spread):
    times = np.random.default_rng(1).uniform(0, 2e4, (4, 250))
    facts = {"hours": 2e4, "runs": ()}
    logged, stated = rates_of(*times, **facts), rates_of(*times, **facts, **{field: 2e4})
    assert stated.rate_per_hour.value == logged.rate_per_hour.value
    expected = 2 * 1.645 * math.hypot(spread, 1 / math.sqrt(times.size))
    assert log_width(stated) == pytest.approx(expected, rel=0.05)


def test_a_few_late_failures_raise_the_upper_end_more_than_a_few_early_ones():
    late = rates_of([170.0], [185.0], [195.0], [], [], [], [], [], hours=200)
    early = rates_of([10.0], [45.0], [70.0], [], [], [], [], [], hours=200)
    assert late.rate_per_hour.value == pytest.approx(early.rate_per_hour.value)
    assert late.generations["5gw"].components["fsr"].basis == "constant"
    assert late.rate_per_hour.estimate().high > 2 * early.rate_per_hour.estimate().high
