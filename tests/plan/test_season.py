"""The simulated season against closed forms."""

import math

import numpy as np
import pytest
from scipy import stats

from tstick.plan.season import HOURS_A_MONTH, Artist, Season, Stock, Technician
from tstick.plan.season_figures import outcome_of
from tstick.plan.simulation import simulate_season
from tstick.plan.sticks import Fleet
from tstick.plan.workshop import Workshop, after_business_days
from tstick.survival.uncertainty import Estimate

AT_ONCE = {
    "artist": Artist(check_days=0, check_minutes=0),
    "technician": Technician(hours_per_month=1e6, turnaround_days=0),
    "spares": Stock(lead_days=0),
}
NEVER = AT_ONCE | {"technician": Technician(hours_per_month=0)}


def outcome(season, scale_hours, shape=1.0, age_hours=0.0, repair_hours=0.0, runs=3000):
    """A season of sticks whose one component is the IMU, which only the technician repairs."""
    one = np.ones((2 * runs, 1, 1))
    fleet = Fleet(
        components=("imu",),
        runs=runs,
        seed=1,
        generation=np.zeros(season.owned, dtype=int),
        shape=shape * one,
        scale_hours=scale_hours * one,
        repair_hours=repair_hours * one,
        repair_cost=10 * one,
        age_hours=np.full((season.owned, 1), float(age_hours)),
        first_luck=np.random.default_rng(1).standard_exponential((2 * runs, season.owned, 1)),
    )
    return outcome_of(season, fleet, simulate_season(season, fleet))


def agrees(result, name, exact):
    value = getattr(result, name)
    value = value.value if isinstance(value, Estimate) else value
    return abs(value - exact) < 3.5 * result.standard_errors[name] < 0.15 * exact


def test_with_instant_repair_interruptions_follow_the_binomial_distribution():
    result = outcome(Season(5, 4, 2, 4, **AT_ONCE), scale_hours=20)
    assert agrees(result, "pir", 0.1)
    assert agrees(result, "interrupted", stats.binom.cdf(3, 5, math.exp(-0.1)))
    assert agrees(result, "repairs", 5 * 48 * (1 - math.exp(-0.1)))
    assert (result.missed.value, result.availability.value) == (0, pytest.approx(1, abs=1e-3))


def test_a_stick_that_is_away_for_two_shows_matches_the_renewal_cycle():
    # A show is 7.6 days after the last, so a part that takes 20 days misses exactly two.
    season = Season(1, 1, 2, 4, months=100, **AT_ONCE | {"spares": Stock(lead_days=20)})
    result, fails = outcome(season, scale_hours=20, runs=150), 1 - math.exp(-0.1)
    assert agrees(result, "interrupted", fails / (1 + 2 * fails))
    assert agrees(result, "missed", 2 * fails / (1 + 2 * fails))


@pytest.mark.parametrize(("hot", "cold"), [(0, 0), (1, 0), (0, 1)])
def test_without_repair_a_hot_spare_lasts_the_longer_life_and_a_cold_one_their_sum(hot, cold):
    season = Season(1, 1, 1, 10, months=4, **NEVER | {"spares": Stock(hot, cold)})
    # The chance that each show starts. A cold spare first plays in the show after the failure.
    shows, lasts = np.arange(40), math.exp(-1 / 20)
    starts = stats.binom.cdf(cold, shows, 1 - lasts) if not hot else 1 - (1 - lasts**shows) ** 2
    assert agrees(outcome(season, scale_hours=20), "missed", 1 - starts.mean())


def test_a_worn_part_fails_as_its_weibull_life_says_from_its_present_age():
    result = outcome(Season(1, 1, 2, 4, **NEVER), scale_hours=500, shape=3, age_hours=400)
    assert agrees(result, "repairs", 1 - math.exp((400 / 500) ** 3 - (496 / 500) ** 3))


def test_early_replacement_keeps_a_part_young_and_is_paid_for():
    season = Season(1, 1, 2, 4, replace_at_hours={"imu": 2}, **AT_ONCE)
    result = outcome(season, scale_hours=10, shape=3, age_hours=400, repair_hours=1)
    assert agrees(result, "repairs", 48 * (1 - math.exp(-(0.2**3))))
    assert result.replacements.value + result.repairs.value == pytest.approx(48, abs=0.05)
    assert result.cost.value == pytest.approx(480, abs=0.5)
    assert result.time["preventive"].value == pytest.approx(48 / season.hours, rel=0.02)


def test_practice_wears_the_sticks_without_interrupting_a_show():
    result = outcome(Season(1, 1, 2, 4, practice_hours=6, **AT_ONCE), scale_hours=200)
    assert agrees(result, "repairs", 48 * (2 - math.exp(-0.01) - math.exp(-0.03)))
    assert agrees(result, "interrupted", 1 - math.exp(-0.01))


def test_the_shares_of_time_add_up_and_follow_from_the_repairs():
    season = Season(3, 1, 2, 4, **AT_ONCE | {"spares": Stock(lead_days=2)})
    result = outcome(season, scale_hours=100, repair_hours=3)
    share = {name: one.value for name, one in result.time.items()}
    repairs_an_hour = result.repairs.value / (3 * season.hours)
    assert sum(share.values()) == pytest.approx(1)
    assert share["corrective"] == pytest.approx(3 * repairs_an_hour)
    assert share["delay"] == pytest.approx((1 + 48) * repairs_an_hour, rel=0.01)
    assert result.technician_hours.value == pytest.approx(3 * result.repairs.value)


@pytest.mark.parametrize(
    ("day", "days", "back_day"), [(0, 5, 5), (3, 5, 10), (5.5, 1, 8), (6, 0, 6)]
)
def test_business_days_skip_weekends(day, days, back_day):
    assert after_business_days(np.array([24.0 * day]), days) == [24 * back_day]


def repaired(workshop, now, work_hours):
    """Send in failures of one component, all in the same season."""
    zeros = np.zeros(len(work_hours), dtype=int)
    back, by_artist = workshop.repair(now, zeros, zeros, np.array(work_hours, dtype=float))
    return back.tolist(), by_artist.tolist()


def test_a_job_beyond_the_technicians_hours_waits_for_the_next_month():
    season = Season(1, 1, 2, 4, **AT_ONCE | {"technician": Technician(5, turnaround_days=0)})
    workshop = Workshop(season, ["imu"], 1)
    assert repaired(workshop, 10, [2, 3, 1])[0] == [12, 13, HOURS_A_MONTH + 1]
    assert repaired(workshop, 5 * HOURS_A_MONTH, [7])[0] == [6 * HOURS_A_MONTH + 7]


@pytest.mark.parametrize(
    ("artist", "by_artist"),
    [
        (Artist(2, ("solder",), ("screwdriver", "soldering_iron")), [True, False, True, False]),
        (Artist(2, ("solder",), ("screwdriver",)), [False] * 4),
        (Artist(2, ("swap",), ("screwdriver", "soldering_iron")), [False] * 4),
    ],
)
def test_the_artist_repairs_what_their_actions_tools_and_hours_allow(artist, by_artist):
    workshop = Workshop(Season(1, 1, 2, 4, artist=artist), ["connectors"], 1)
    assert repaired(workshop, 0, [1, 3, 1, 1])[1] == by_artist
    assert repaired(workshop, 0, [1])[1] == [False]
    workshop.renew_upkeep()
    assert repaired(workshop, 0, [1])[1] == by_artist[:1]


def test_a_part_comes_from_the_shelf_or_from_the_oldest_order():
    season = Season(1, 1, 2, 4, **AT_ONCE | {"spares": Stock(parts={"imu": 2}, lead_days=10)})
    workshop = Workshop(season, ["imu"], 1)
    assert repaired(workshop, 0, [0])[0] == [0]
    assert repaired(workshop, 50, [0, 0, 0, 0])[0] == [50, 240, 290, 290]
    assert repaired(workshop, 1000, [0, 0, 0])[0] == [1000, 1000, 1240]
