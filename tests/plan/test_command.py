"""`tstick plan`, from the store and the season file to its answers."""

import json
import math
from pathlib import Path

import pytest
from scipy import stats

from tests.report.fleet.made_up_fleet import fill

INSTANT = """
artist.check_days = 0
technician = { hours_per_month = 1000, turnaround_days = 0 }
spares.lead_days = 0
"""


def test_constant_rates_and_instant_repair_reproduce_the_pir(plan):
    result = plan(INSTANT, "--performance-hours", 2, runs=5000)
    errors = result["standard_errors"]
    assert abs(result["pir"] - 0.008) < 3 * errors["pir"] < 0.0008
    assert abs(result["interrupted"]["value"] + math.expm1(-0.008)) < 3 * errors["interrupted"]
    assert result["causes"]["connectors"]["value"] == pytest.approx(0.003 * 96, rel=0.05)
    assert result["cost"]["value"] == pytest.approx(0.064 * 96, rel=0.05)
    assert result["missed"]["value"] == 0


@pytest.mark.parametrize("sticks", [0, 3])
def test_show_success_uses_the_rates_that_the_report_gives(tstick, store_path, sticks):
    fill(store_path, sticks, hours=100)
    options = "--performance-hours", 300, "--json"
    pir = json.loads(tstick("report", *options).stdout)["pir"]
    flags = "--instruments", 5, "--needed", 4, "--runs", 20, "--months", 1
    success = json.loads(tstick("plan", *flags, *options).stdout)["show_success"]
    for ours, theirs in (("value", "value"), ("low", "high"), ("high", "low")):
        expected = stats.binom.sf(3, 5, math.exp(-pir[theirs]))
        assert success[ours] == pytest.approx(
            expected, rel=1e-9 if ours == "value" else 0.05, abs=1e-9
        )


def test_the_season_defaults_to_the_sticks_in_the_store_and_can_name_some(tstick, plan, store_path):
    fill(store_path, 3, hours=20)
    season = plan("months = 1", runs=20)["season"]
    assert (season["instruments"], season["needed"], season["performance_hours"]) == (3, 3, 2)
    named = plan(
        'months = 1\nsticks = ["TStick_503", "TStick_501"]\nspares.cold_sticks = 1', runs=20
    )
    assert (named["season"]["instruments"], named["simulated_data"]) == (1, True)


def test_a_flag_overrides_the_file_and_leaves_the_rest_of_its_table(plan):
    text = "months = 9\ntechnician = { hours_per_month = '3', turnaround_days = 9 }"
    season = plan(text, "--months", 1, "--turnaround-days", 0, runs=20)["season"]
    assert season["months"] == 1
    assert season["technician"] == {"hours_per_month": 3, "turnaround_days": 0, "cost_per_hour": 0}


def test_a_seed_repeats_a_plan_and_another_does_not(plan):
    first, again, other = (
        plan("instruments = 9\nmonths = 2", "--seed", seed, runs=50) for seed in (1, 1, 2)
    )
    assert first == again
    assert first["availability"] != other["availability"]


def test_uncertain_rates_widen_the_interval_beyond_luck(plan):
    repairs = plan("instruments = 4\n" + INSTANT)["repairs"]
    assert repairs["high"] > 3 * stats.poisson.ppf(0.95, repairs["value"])


def test_harder_playing_breaks_only_mechanical_parts_sooner(plan):
    usual, hard = (
        plan(f"instruments = 9\nintensity = {level}\n{INSTANT}")["causes"] for level in (1, 3)
    )
    assert hard["connectors"]["value"] > 1.5 * usual["connectors"]["value"]
    assert hard["imu"]["value"] == pytest.approx(usual["imu"]["value"], rel=0.03)


def test_what_ifs_are_ranked_and_each_equals_planning_with_that_change(plan):
    season = "instruments = 4\nspares.lead_days = 0\ntechnician.turnaround_days = 10"
    what_ifs = {one["name"]: one for one in plan(season)["what_ifs"]}
    gains = [one["gain"] for one in what_ifs.values()]
    assert gains == sorted(gains, reverse=True)
    assert next(iter(what_ifs)) == "hot_spare"
    assert what_ifs.pop("replace_early")["gain"] == 0
    assert all(one["gain"] > 2 * one["gain_error"] for one in what_ifs.values())
    assert set(what_ifs) == {
        *("hot_spare", "cold_spare", "soldering_iron", "faster_technician", "more_checks"),
        *("halve_imu", "halve_connectors"),
    }
    checked = plan(season + "\nartist.check_days = 3.5")
    assert what_ifs["more_checks"]["disrupted"] == checked["disrupted"]


def test_fitted_wear_out_reaches_the_season_and_makes_early_replacement_pay(tstick, plan, tmp_path):
    lives = tmp_path / "lives.csv"
    ages = stats.weibull_min(4, scale=100).ppf([(i + 0.5) / 40 for i in range(40)])
    rows = [f"connectors,{age:.1f},1" for age in ages] + ["connectors,60,0", "imu,90000,0"]
    lives.write_text("\n".join(["component,hours,failed", *rows]))
    tstick("import", lives)
    result = plan("instruments = 2\nmonths = 3")
    # From 60 hours to at most 84, a part fails with a chance of 0.31 at most. A new one, 0.003.
    assert 0.35 < result["causes"]["connectors"]["value"] < 0.65
    early = next(one for one in result["what_ifs"] if one["name"] == "replace_connectors_early")
    assert early["gain"] > 0.8 * result["disrupted"]["value"]


def test_the_advised_stock_meets_the_target_and_no_smaller_one_does(plan):
    season = "instruments = 10\nneeded = 5\nspares.lead_days = 60\ntarget_availability = 0.98\n"
    spares = plan(season)["spares"]
    assert spares["reachable"]
    assert spares["availability"]["value"] >= 0.98
    assert spares["stock"]
    for name in spares["stock"]:
        fewer = spares["stock"] | {name: spares["stock"][name] - 1}
        lines = "\n".join(f"spares.parts.{part} = {count}" for part, count in fewer.items())
        assert plan(season + lines)["availability"]["value"] < 0.98


def test_a_tours_supply_is_the_poisson_quantile(plan):
    supply = plan("instruments = 10\n" + INSTANT, "--target-availability", 0.9, runs=1000)["spares"]
    assert supply["season_supply"]["connectors"] == stats.poisson.ppf(0.9, 0.003 * 960)


def test_a_target_that_no_stock_can_reach_is_said_to_be_so(tstick, table):
    flags = "--turnaround-days", 90, "--runs", 200, "--components", table
    assert "No stock of parts brings availability to 99 %" in tstick("plan", *flags).stdout


def test_the_example_tour_prints_and_writes_its_page(tstick, tmp_path):
    tour, page = Path(__file__).parents[2] / "docs/examples/tour.toml", tmp_path / "plan.html"
    printed = tstick("plan", tour, "--runs", 50, "--out", page).stdout
    for text in (printed, page.read_text(encoding="utf-8")):
        assert "4 of 4 sticks needed, with 1 cold spare. 24 performances of 1.5 hours" in text
        assert "Prediction only" in text
        assert "What would help most" in text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instruments = 2\nneeded = 3", "needs 3 sticks, and only 2 are played"),
        ("instruments = 200\nspares.hot_sticks = 1", "up to 200 sticks"),
        ("months = 1000", "up to 2,000 performances"),
        ("performances_per_month = 100\nperformance_hours = 9", "leave 7.3"),
        ("months = -1", "months: the value should be greater than 0"),
        ("spares.hot_sticks = true", "give a number"),
        ("months = nan", "months"),
        ("artist.tool = []", "Did you mean tools?"),
        ('artist.tools = ["solder iron"]', "Did you mean soldering_iron?"),
        ("spares.parts.batery = 1", "Did you mean battery?"),
        ('sticks = ["TStick_9"]', "TStick_9"),
    ],
)
def test_a_faulty_season_gets_a_message_that_names_it(tstick, tmp_path, text, message):
    path = tmp_path / "season.toml"
    path.write_text(text)
    error = tstick("plan", path, fails=True).stderr
    assert message in error
    assert str(path) in error
