"""The report of labs with few hours, a bad stick, or only paper, through the commands."""

import json
import math
from datetime import date, timedelta

import numpy as np
import pytest

from tests.benchmarks import labs
from tests.estimate.rates.test_differences import FAILURES, HOURS, PER_1000_HOURS
from tests.history.scripted_log import ScriptedLog
from tests.report.fleet.test_fleet_report import report, save
from tstick.domain.entries import InstrumentFacts, Note, Played, Repair, ReportedFailure


@pytest.fixture
def give(tstick, tmp_path):
    def import_text(text):
        path = tmp_path / "table.csv"
        path.write_text(text, encoding="utf-8")
        tstick("import", path)

    return import_text


@pytest.fixture
def both(tstick, tmp_path):
    """What the terminal and the page say."""

    def run(*command):
        page = tmp_path / "page.html"
        printed = tstick(*command, "--out", page).stdout
        return printed, page.read_text(encoding="utf-8").replace("\N{NO-BREAK SPACE}", " ")

    return run


def reference_sticks():
    random = np.random.default_rng(3)
    return [
        labs.Stick(hours, failures=[(at, "fsr") for at in random.uniform(0, hours, count)])
        for count, hours in zip(FAILURES, HOURS, strict=True)
    ]


def own_rates(document):
    return [1000 * one["rate_per_hour"]["value"] for one in document["instruments"].values()]


def test_the_first_hours_lead_with_a_bound_and_what_would_sharpen_it(tstick, both, store_path):
    save(store_path, ScriptedLog().play(25).sync())
    options = "--performance-hours", 2
    for text in both("report", *options):
        assert "the PIR is at most 24 %" in text
        assert "after another 75 with no failure" in text
        assert "at most 6.0 %" in text
    assert report(tstick, *options)["bound"]["sharpen"]
    assert "Too few field data" in tstick("plan", "--runs", 20, "--months", 1).stdout


def test_sticks_known_only_from_a_diary_have_the_reference_rates(tstick, store_path):
    sticks = reference_sticks()
    for one in sticks:
        one.kept_by = "diary"
    labs.write_store(store_path, sticks)
    document = report(tstick)
    assert own_rates(document) == pytest.approx(PER_1000_HOURS, rel=0.25)
    assert (document["bound"], document["is_prediction"]) == (None, False)
    weak = [one["instrument"] for one in document["actions"] if one["kind"] == "weak stick"]
    assert weak == ["TStick_506", "TStick_507"]
    assert len(document["milestones"]) == 9


@pytest.mark.parametrize("lines", [1, 12])
def test_failures_that_pile_up_between_long_diary_lines_show_no_ageing_or_bursts(
    tstick, store_path, lines
):
    random, entries, start = np.random.default_rng(1), [], date(2024, 1, 1)
    for name, count, hours in zip("ABCDEFGH", FAILURES, HOURS, strict=True):
        entries += [Played(name, hours / lines, start + timedelta(30 * n)) for n in range(lines)]
        for days in sorted(random.choice(np.arange(1, 360), count, replace=False).tolist()):
            day = start + timedelta(days)
            entries += [ReportedFailure(name, "fsr", day), Repair(name, "fsr", "replace", day)]
    save(store_path, entries=entries)
    document = report(tstick)
    assert own_rates(document) == pytest.approx(PER_1000_HOURS, rel=0.25)
    assert (document["misfits"], document["generations"]["5gw"]["dispersion"]) == ([], 1)
    assert any("too rough" in gap for gap in document["gaps"])


def test_sticks_known_only_from_imported_lives_have_the_reference_rates(tstick, give, tmp_path):
    rows = ["instrument,component,hours,failed"]
    for name, one in zip("ABCDEFGH", reference_sticks(), strict=True):
        ages = np.diff([0, *sorted(at for at, _ in one.failures), one.hours])
        rows += [f"{name},fsr,{age},{int(n < len(one.failures))}" for n, age in enumerate(ages)]
    give("\n".join(rows))
    table = tmp_path / "components.csv"
    table.write_text("component,failures_per_million_hours,repair_hours,repair_cost\nfsr,5,1,1\n")
    assert own_rates(report(tstick, "--components", table)) == pytest.approx(
        PER_1000_HOURS, rel=0.25
    )


def test_a_plan_takes_the_best_sticks_and_uses_their_own_rates(tstick, both, store_path, tmp_path):
    labs.write_store(store_path, reference_sticks())
    options = "--performance-hours", 2
    sticks = report(tstick, *options)["instruments"]
    rates = {name: one["rate_per_hour"]["value"] for name, one in sticks.items()}
    flags = *options, "--instruments", 2, "--needed", 1, "--cold-spares", 1, "--runs", 20
    plan = json.loads(tstick("plan", *flags, "--json").stdout)
    taken = [(one["name"], one["role"]) for one in plan["lineup"] if one["role"] != "leave"]
    assert taken == [("TStick_501", "play"), ("TStick_502", "play"), ("TStick_504", "cold spare")]
    both_fail = math.prod(-math.expm1(-2 * rates[name]) for name in ("TStick_501", "TStick_502"))
    assert 1 - plan["show_success"]["value"] == pytest.approx(both_fail)
    for text in both("plan", *flags):
        assert "Take TStick_501, TStick_502, TStick_504 (cold spare)." in text

    season = tmp_path / "season.toml"
    season.write_text('sticks = ["TStick_507"]')
    worst = json.loads(tstick("plan", season, *options, "--runs", 500, "--json").stdout)
    assert abs(worst["pir"] - 2 * rates["TStick_507"]) < 3.5 * worst["standard_errors"]["pir"]


def test_an_open_failure_from_before_the_hours_is_on_record_and_questions_the_prediction(
    tstick, give, both
):
    give("id,generation\n921,5\n922,5\n")
    assert report(tstick)["misfits"] == []
    tstick("failure", "921", "esp32")
    for text in both("report"):
        assert "No esp32 failure is on record" not in text
        assert "1 esp32 failure is on record" in text
        assert "contradict the prediction: 1 of 2 sticks has an open fault" in text


def test_notes_on_most_of_an_inventory_question_the_prediction_and_the_plan(tstick, store_path):
    entries = [InstrumentFacts(f"S{n}", generation="5gw") for n in range(14)]
    save(store_path, entries=[*entries, *(Note(f"S{n}", "No touch") for n in range(9))])
    document = report(tstick)
    (misfit,) = document["misfits"]
    hours_each = -math.log(5 / 14) * document["mtbf_hours"]["value"]
    assert "9 of 14 sticks have an unreviewed note" in misfit
    assert f"about {round(hours_each, -2):,.0f} hours" in misfit
    assert misfit in tstick("plan", "--runs", 20, "--months", 1).stdout


def test_a_rejected_constant_rate_is_said_to_be_so(tstick, give, both):
    early = "".join(f"fsr,{age},1,1\n" for age in (0.5, 1, 2, 3, 6, 9))
    give(f"component,hours,failed,count\n{early}fsr,1000,0,54\n")
    printed, page = both("report")
    for text in (printed, page):
        assert "reject a constant rate for the fsr (likelihood ratio 38.6" in text
    assert "10 % of the parts are bad" in page
    assert report(tstick)["components"]["fsr"]["basis"] == "early failure"


def test_a_repair_that_did_not_hold_is_shown_as_such(both, store_path):
    entries = [Played("A", 2, date(2026, 3, day)) for day in range(1, 21)]
    for day in (date(2026, 3, 10), date(2026, 3, 11)):
        entries += [ReportedFailure("A", "fsr", day), Repair("A", "fsr", "repair", day)]
    save(store_path, entries=entries)
    printed, page = both("report")
    assert "A, repair did not hold: fsr" in printed
    assert "1 repair did not hold" in page


def test_costs_carry_their_currency_and_two_currencies_are_never_added(tstick, both, store_path):
    assert report(tstick)["currency"] == "USD"
    day = date(2026, 3, 1)
    repairs = [
        Repair("A", part, "replace", day, cost=cost, currency="JPY")
        for part, cost in (("fsr", 1000), ("imu", 5000))
    ]
    save(store_path, entries=repairs)
    document = report(tstick)
    costs = [document["components"][part]["repair_cost"]["value"] for part in ("fsr", "esp32")]
    assert (document["currency"], costs) == ("JPY", [2000, 3000])
    assert any("USD" in gap and "JPY" in gap for gap in document["gaps"])
    for text in (*both("report"), *both("plan", "--runs", 20, "--months", 1)):
        assert ", JPY" in text
