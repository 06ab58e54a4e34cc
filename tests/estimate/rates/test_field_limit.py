"""No prior pulls an upper end under the exact limit from the counts."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tests.estimate.fleets import fleet, stick
from tstick.domain.components import COMPONENTS
from tstick.estimate.fleet import estimate_fleet
from tstick.files.component_tables import read_component_table

TABLE = read_component_table(None)


def whole(name, hours, failures=None, **facts):
    return stick(name, hours, failures, tuple(COMPONENTS), **facts)


def exact(failures, hours):
    return stats.chi2.ppf(0.95, 2 * failures + 2) / (2 * hours)


@pytest.mark.parametrize(
    ("hours", "failures", "limit"),
    [(25, {}, 0.119829), (200, {"fsr": [9.0, 60.0], "imu": [31.0]}, 0.0387683)],
)
def test_every_upper_end_keeps_to_the_published_limit(hours, failures, limit):
    estimate = estimate_fleet(fleet(whole("A", hours, failures)), TABLE, performance_hours=2)
    figures = estimate.figures
    assert limit <= figures.rate_per_hour.high < 1.2 * limit
    assert figures.pir.high == 2 * figures.rate_per_hour.high
    assert figures.mtbf_hours.low == pytest.approx(1 / figures.rate_per_hour.high)
    assert estimate.instruments["A"].rate_per_hour.high >= limit
    assert estimate.milestones[4].pir.high > 2 * limit
    for one in estimate.components.values():
        assert one.rate_per_hour.high >= exact(one.failures, hours)


def test_two_generations_keep_to_their_own_limits_and_the_pooled_one():
    history = fleet(whole("A", 30, generation="4gw"), whole("B", 90, {"fsr": [5.0]}))
    estimate = estimate_fleet(history, TABLE)
    assert estimate.figures.rate_per_hour.high >= exact(1, 120)
    assert estimate.generations["4gw"].figures.rate_per_hour.high >= exact(0, 30)


def test_a_part_that_was_hardly_watched_raises_the_sum_and_not_its_neighbours():
    one = whole("A", 2000, {"fsr": sorted(np.random.default_rng(1).uniform(0, 2000, 30))})
    lives = [replace(life, hours=10) if life.component == "esp32" else life for life in one.lives]
    estimate = estimate_fleet(fleet(replace(one, lives=tuple(lives))), TABLE)
    assert estimate.figures.rate_per_hour.high >= exact(0, 10)
    assert estimate.components["fsr"].rate_per_hour.high < 1.3 * exact(30, 2000)


def test_a_stick_with_minutes_of_use_is_judged_by_the_fleet_and_not_by_those_minutes():
    history = fleet(*(whole(name, 1000) for name in "ABCDE"), whole("new", 0.1))
    own = estimate_fleet(history, TABLE).instruments["new"].rate_per_hour
    assert exact(0, 5000.1) <= own.high < exact(0, 1000)
