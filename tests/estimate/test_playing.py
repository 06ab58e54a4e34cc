"""Intensity, and the length and frequency of performances."""

import math
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from tests.estimate.fleets import HAND_TABLE, NEW_YEAR, fleet, stick
from tstick.domain.history import History, Period, Run
from tstick.estimate.fleet import estimate_fleet
from tstick.estimate.performances import measure_performances
from tstick.estimate.rates.intensity import measure_intensity


def test_the_what_if_scales_only_the_mechanical_components():
    estimate = estimate_fleet(History(), HAND_TABLE, intensity=2)
    rates = {name: one.rate_per_hour.value for name, one in estimate.components.items()}
    assert rates == pytest.approx({"esp32": 0.001, "fsr": 0.006})
    assert estimate.intensity.basis == "assumption"
    assert any("what-if" in sentence for sentence in estimate.assumptions)


def test_a_stick_played_harder_takes_more_of_the_fleets_mechanical_rate():
    history = fleet(stick("gentle", shakes=10), stick("hard", shakes=30), stick("only heard"))
    estimate = estimate_fleet(history, HAND_TABLE, performance_hours=1)
    esp32, fsr = (one.rate_per_hour.value for one in estimate.components.values())
    assert [one.intensity for one in estimate.instruments.values()] == [0.5, 1.5, None]
    hazards = [-math.log(one.next_show_chance.value) for one in estimate.instruments.values()]
    assert hazards == pytest.approx([esp32 + share * fsr for share in (0.5, 1.5, 1)])


def failing(name, count, **facts):
    return stick(name, 100, {"fsr": np.linspace(1, 99, count).tolist()}, **facts)


def test_regression_recovers_the_power_from_enough_failures():
    history = fleet(*(failing(f"S{n}", 4 * n * n, shakes=10 * n) for n in (1, 2, 3)))
    intensity = measure_intensity(history).summary
    assert (intensity.basis, intensity.exponent.value) == ("regression", pytest.approx(2))
    assert 1 < intensity.exponent.low < 2 < intensity.exponent.high < 3


def test_sticks_played_alike_leave_the_assumption_in_place():
    history = fleet(failing("A", 20, shakes=100), failing("B", 30, shakes=103))
    assert measure_intensity(history).summary.basis == "assumption"


def test_a_worse_generation_that_is_played_harder_is_not_mistaken_for_an_effect():
    history = fleet(failing("A", 40, shakes=30, generation="4gw"), failing("B", 4, shakes=10))
    assert measure_intensity(history).summary.basis == "assumption"


def test_length_is_the_median_run_and_a_sound_check_is_not_a_performance():
    runs = tuple(Run(0, 0, hours, 9) for hours in (0, 0.1, 0.1, 1, 1.5, 4))
    found = measure_performances(fleet(stick(runs=runs)))
    assert (found.hours, found.hours_origin, found.logged) == (1.5, "logs", 3)
    assert found.per_month_origin == "assumed"
    given = measure_performances(fleet(stick(runs=runs)), hours=3, per_month=9)
    assert (given.hours, given.per_month, given.hours_origin) == (3, 9, "given")


def test_frequency_counts_only_runs_between_syncs():
    one = stick(hours=30)
    dated = Period(NEW_YEAR, NEW_YEAR + timedelta(days=365.25 / 6))
    runs = [
        replace(run, began=dated if run.number >= 5 else Period(None, NEW_YEAR)) for run in one.runs
    ]
    found = measure_performances(fleet(replace(one, runs=tuple(runs))))
    assert (found.per_month, found.per_month_origin) == (pytest.approx(5), "logs")


def test_the_observed_share_counts_a_run_that_a_failure_cut_short():
    runs = (*stick(hours=18).runs, Run(9, 18, 0.05, 0.05, interrupted=True))
    share = measure_performances(fleet(stick(runs=runs))).interrupted_share
    assert (share.value, share.low, share.high) == pytest.approx((0.1, 0.0051, 0.3942), abs=1e-4)
