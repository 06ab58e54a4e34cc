"""Seeded odd histories give finite, ordered figures that keep to the formulas and the limit."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tests.estimate.fleets import random_stick
from tstick.domain.handbook import ComponentTable, Prediction
from tstick.domain.history import History
from tstick.domain.lives import Life
from tstick.domain.plain import plain
from tstick.estimate.fleet import estimate_fleet
from tstick.plan.planner import plan_season
from tstick.plan.season import Season

PARTS = ("esp32", "fsr", "imu")
TABLE = ComponentTable(tuple(map(Prediction, PARTS, (50, 5, 0), (1, 2, 0), (9, 0, 1))))


def odd_history(random):
    def pick(*choices):
        return choices[random.integers(len(choices))]

    sticks = []
    for number in range(pick(0, 1, 2, 5)):
        hours = pick(0.0, 0.01, 3.0, 300.0)
        lives = {part: (pick(0.4, 1, 12), pick(0.1, 0.6, 1e3) * max(hours, 1)) for part in PARTS}
        facts = {"generation": pick("4gw", "5gw", "5gw"), "retired": pick(False, False, True)}
        one = random_stick(random, f"S{number}", hours, lives, shakes=pick(0, 9), **facts)
        sticks.append(replace(one, guessed_hours=pick(0.0, hours / 2)))
    imported = []
    for _ in range(pick(0, 0, 1, 12)):
        hours, failed = pick(0.0, 1e-3, 40.0, float(random.uniform(1, 1e5))), pick(True, False)
        last_ok = pick(None, None, hours / 2) if failed else None
        named = pick(*PARTS), pick(None, "S0", "elsewhere"), "5gw"
        imported.append(Life(hours, failed, pick(1, 1, 500), 0.0, last_ok, *named))
    return History(tuple(sticks), tuple(imported))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(12))
def test_an_odd_fleet_has_sound_figures(seed):
    history = odd_history(np.random.default_rng(seed))
    estimate = estimate_fleet(history, TABLE, performance_hours=2)
    rate = estimate.figures.rate_per_hour
    for one in (rate, *(each.rate_per_hour for each in estimate.instruments.values())):
        assert 0 <= one.low <= one.value <= one.high < np.inf
    assert rate.value == pytest.approx(
        sum(one.rate_per_hour.value for one in estimate.components.values())
    )
    for kind in estimate.generations.values():
        for one in kind.components.values():
            if one.exposure_hours and one.rate_per_hour.value:
                limit = stats.chi2.ppf(0.95, 2 * one.failures + 2) / (2 * one.exposure_hours)
                assert min(one.rate_per_hour.high, kind.figures.rate_per_hour.high) >= limit
    json.dumps(plain(estimate), allow_nan=False)
    plan = plan_season(history, TABLE, Season(3, 2, 2, 4, months=1), runs=20)
    assert 0 <= plan.show_success.low <= plan.show_success.high <= 1
    assert np.isfinite(plan.outcome.cost.value)
