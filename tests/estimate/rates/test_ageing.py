from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tests.estimate.fleets import HAND_TABLE, fleet, imported, stick
from tstick.domain.handbook import ComponentTable, Prediction
from tstick.domain.history import History, Part
from tstick.domain.lives import Life
from tstick.estimate.fleet import estimate_fleet
from tstick.estimate.rates import estimate_rates


def textbook_lives(shape, count=200):
    """Failures at even quantiles of a Weibull life with a scale of 100 hours."""
    ages = stats.weibull_min(shape, scale=100).ppf((np.arange(count) + 0.5) / count)
    return imported("fsr", [Life(float(age), True) for age in ages]).imported_lives


def with_part_aged(name, age_hours, **facts):
    return stick(name, 0.001, parts={"fsr": Part(age_hours)}, **facts)


def fsr(history, **options):
    return estimate_rates(history, HAND_TABLE, **options).generations["5gw"].components["fsr"]


@pytest.mark.parametrize(("shape", "basis"), [(3, "wear-out"), (0.5, "early failure")])
def test_the_hazard_at_the_ages_in_service_becomes_the_rate(shape, basis):
    sticks = (
        with_part_aged("A", 50),
        with_part_aged("B", 150),
        with_part_aged("C", 9, retired=True),
    )
    component = fsr(History(sticks, textbook_lives(shape)))
    hazard = np.mean([shape / 100 * (age / 100) ** (shape - 1) for age in (50, 150)])
    assert component.basis == basis
    assert basis in component.reason
    assert component.rate_per_hour.value == pytest.approx(hazard, rel=0.03)


def test_a_new_part_has_a_finite_rate_under_early_failure():
    component = fsr(History((with_part_aged("A", 0),), textbook_lives(0.5)))
    assert component.rate_per_hour.value == pytest.approx((1 / 100) ** 0.5, rel=0.05)


def test_young_parts_get_no_lower_rate_than_the_hours_seen_can_show():
    lives = textbook_lives(20, count=20)
    rate = fsr(History((with_part_aged("A", 1),), lives)).rate_per_hour.estimate()
    jeffreys = stats.gamma(0.5, scale=1 / sum(life.hours for life in lives))
    assert rate.value == pytest.approx(jeffreys.median())
    assert rate.high == pytest.approx(jeffreys.ppf(0.95), rel=0.1)


def test_exponential_lives_keep_a_constant_rate_and_say_why():
    component = fsr(History((with_part_aged("A", 300),), textbook_lives(1)))
    assert (component.basis, component.shape.value) == ("constant", 1)
    assert component.rate_per_hour.value == pytest.approx(0.01, rel=0.02)
    assert "against a constant rate" in component.reason


def test_five_failures_are_too_few_to_claim_wear_out():
    lives = [*(Life(400 + 10 * n, True) for n in range(5)), Life(450, False)]
    assert fsr(imported("fsr", lives)).basis == "constant"


def test_imported_survivors_stand_in_for_a_fleet_and_without_any_the_rate_is_constant():
    lives = textbook_lives(3)
    survivor = replace(lives[0], hours=80, failed=False)
    assert fsr(History((), (*lives, survivor))).ages_hours == (80,)
    alone = fsr(History((), lives))
    assert alone.basis == "constant"
    assert "no part of known age" in alone.reason


def test_wear_out_feeds_the_figures_and_makes_an_old_stick_less_likely_to_last():
    history = History((with_part_aged("young", 10), with_part_aged("old", 200)), textbook_lives(3))
    only_fsr = ComponentTable(HAND_TABLE.rows[1:])
    estimate = estimate_fleet(history, only_fsr, performance_hours=2)
    hazard = (0.03 * 0.1**2 + 0.03 * 2**2) / 2
    assert estimate.figures.pir.value == pytest.approx(2 * hazard, rel=0.03)
    assert estimate.figures.dmc.value == pytest.approx(8 * hazard, rel=0.03)
    chances = [estimate.instruments[name].next_show_chance.value for name in ("young", "old")]
    expected = [np.exp((age / 100) ** 3 - (age / 100 + 0.02) ** 3) for age in (10, 200)]
    assert chances == pytest.approx(expected, rel=0.01)
    assert estimate.targets["pir"].hours_needed is None


def test_the_shapes_draws_have_the_textbook_standard_error():
    shape = fsr(History((with_part_aged("A", 50),), textbook_lives(2))).shape
    assert np.std(shape.draws) == pytest.approx(0.78 * 2 / np.sqrt(200), rel=0.1)


def test_components_with_few_failures_each_can_show_wear_out_together():
    names = [f"part{n}" for n in range(9)]
    ages = stats.weibull_min(3, scale=100).ppf((np.arange(90) + 0.5) / 90).tolist()
    lives = [Life(min(age, 74), age < 74, component=names[n % 9]) for n, age in enumerate(ages)]
    table = ComponentTable(tuple(Prediction(name, 10, 1, 1) for name in names))
    rates = estimate_rates(History(imported_lives=tuple(lives)), table)
    components = rates.generations["5gw"].components.values()
    assert {(one.seen.failures < 6, one.basis) for one in components} == {(True, "wear-out")}
    found, truth = rates.rate_per_hour.estimate(), 9 * 0.03 * 0.74**2
    assert found.value == pytest.approx(truth, rel=0.05)
    assert found.low < truth < found.high


def test_harder_playing_scales_a_worn_parts_hazard_and_its_life_alike():
    history = History((with_part_aged("A", 80),), textbook_lives(2))
    usual, harder = fsr(history), fsr(history, intensity=4)
    assert harder.rate_per_hour.value == pytest.approx(4 * usual.rate_per_hour.value)
    assert harder.scale_hours.value == pytest.approx(usual.scale_hours.value / 2, rel=0.01)


def test_a_replaced_part_is_in_service_at_its_own_age():
    assert fsr(fleet(stick("A", 100, {"fsr": [70.0]}))).ages_hours == (30,)
