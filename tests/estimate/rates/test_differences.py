"""Sticks that differ. The reference values were computed apart from the product, with scipy."""

from dataclasses import replace

import numpy as np
import pytest

from tests.estimate.fleets import fleet, random_stick, stick
from tstick.domain.handbook import ComponentTable, Prediction
from tstick.estimate.fleet import estimate_fleet
from tstick.estimate.rates import estimate_rates
from tstick.estimate.rates.frailty import ALIKE, Counts

FAILURES = [0, 1, 1, 2, 3, 9, 12, 0]
HOURS = [400, 650, 300, 900, 700, 350, 280, 20]
PER_1000_HOURS = [1.360, 2.290, 4.522, 2.736, 4.774, 23.516, 37.210, 7.878]
TABLE = ComponentTable((Prediction("fsr", 100, 1, 1),))


def reference(retired=""):
    random = np.random.default_rng(3)
    sticks = [
        stick(name, hours, {"fsr": sorted(random.uniform(0, hours, count))}, ("fsr",))
        for name, count, hours in zip("ABCDEFGH", FAILURES, HOURS, strict=True)
    ]
    return fleet(*(replace(one, retired=one.name in retired) for one in sticks))


def test_the_likelihood_has_the_reference_peak():
    counts = Counts(np.array(FAILURES, float), np.array(HOURS, float), 0, np.array(0.0))
    alphas = np.array([0.6, 0.624493, 0.65, ALIKE])
    levels = counts.best_levels(alphas)
    found = counts.log_likelihood(alphas, levels)
    assert (found.argmax(), np.exp(levels[1])) == (1, pytest.approx(0.0105356, rel=1e-5))
    assert found[1] - found[3] == pytest.approx(33.4779 - 19.0510, abs=0.005)


def test_each_stick_has_the_reference_rate_and_their_mean_by_use_is_the_fleets():
    estimate = estimate_fleet(reference(), TABLE, performance_hours=2)
    own = [one.rate_per_hour for one in estimate.instruments.values()]
    assert [1000 * rate.value for rate in own] == pytest.approx(PER_1000_HOURS, rel=0.25)
    mean = np.average([rate.value for rate in own], weights=HOURS)
    assert estimate.figures.rate_per_hour.value == pytest.approx(mean)
    worst = estimate.instruments["G"]
    assert worst.next_show_chance.value == pytest.approx(np.exp(-2 * worst.rate_per_hour.value))
    assert worst.rate_per_hour.low < 12 / 280 < worst.rate_per_hour.high
    assert estimate.generations["5gw"].sticks_differ


def test_retiring_the_bad_sticks_lowers_the_fleets_rate_to_that_of_the_rest():
    rest = [0, 1, 2, 3, 4, 7]
    expected = np.average(np.take(PER_1000_HOURS, rest), weights=np.take(HOURS, rest)) / 1000
    rate = estimate_rates(reference(retired="FG"), TABLE).rate_per_hour
    assert rate.value == pytest.approx(expected, rel=0.15)


def test_sticks_alike_stay_near_the_fleet_and_an_unplayed_one_is_less_sure():
    random = np.random.default_rng(1)
    sticks = [random_stick(random, f"S{n}", 400, {"fsr": (1, 100)}) for n in range(12)]
    estimate = estimate_fleet(fleet(*sticks, stick("new", 0, components=("fsr",))), TABLE)
    usual, new = estimate.figures.rate_per_hour, estimate.instruments["new"].rate_per_hour
    assert not estimate.generations["5gw"].sticks_differ
    for one in estimate.instruments.values():
        assert one.rate_per_hour.value == pytest.approx(usual.value, rel=0.4)
    assert new.low < usual.low < usual.high < new.high


def proschan(shape):
    random = np.random.default_rng(2)
    scales = [40] * 3 + [1500] * 12
    return fleet(
        *(random_stick(random, f"S{n}", 1500, {"fsr": (shape, s)}) for n, s in enumerate(scales))
    )


def test_unlike_constant_rates_are_not_taken_for_early_failure():
    estimate = estimate_fleet(proschan(shape=1), TABLE)
    assert estimate.generations["5gw"].studies["fsr"].models["weibull"].parameters["shape"].high < 1
    assert estimate.components["fsr"].basis == "constant"
    assert any("The sticks differ" in sentence for sentence in estimate.misfits)


def test_wear_out_that_pooling_hides_is_found_within_the_sticks():
    component = estimate_rates(proschan(shape=2), TABLE).generations["5gw"].components["fsr"]
    assert (component.basis, component.shape.value) == ("wear-out", pytest.approx(2, rel=0.2))
