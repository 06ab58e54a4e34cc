import json
import re
from datetime import date

import pytest

from tests.history.scripted_log import ScriptedLog, fault
from tests.report.fleet.made_up_fleet import fill
from tstick import api
from tstick.domain.entries import Note, Repair, ReportedFailure, Review
from tstick.store import Store

HAND_EXAMPLE = (
    "component,failures_per_million_hours,repair_hours,repair_cost\nimu,1000,2,40\nfsr,3000,0.5,8\n"
)


def save(path, *logs, entries=()):
    with Store.open(path) as store:
        for log in logs:
            log.save(store)
        store.add_entries(entries)


def report(tstick, *options):
    return json.loads(tstick("report", "--json", *options).stdout)


def test_an_empty_store_gives_the_hand_example_as_a_prediction(tstick, tmp_path, store_path):
    table = tmp_path / "components.csv"
    table.write_text(HAND_EXAMPLE, encoding="utf-8")
    options = ("--components", table, "--performance-hours", 2)
    document = report(tstick, *options)
    by_hand = {
        "mtbf_hours": 250,
        "mpbf": 125,
        "pir": 0.008,
        "repair_hours": 0.875,
        "pmr": 2000 / 7,
        "repair_cost": 16,
        "dmc": 0.064,
    }
    assert {key: document[key]["value"] for key in by_hand} == pytest.approx(by_hand, rel=1e-12)
    assert document["is_prediction"]
    # 0.8 % is inside the target, but a prediction alone shows nothing.
    assert document["targets"]["pir"]["verdict"] == "not yet shown"
    page = tmp_path / "new folder" / "report.html"
    for text in (
        tstick("report", *options, "--out", page).stdout,
        page.read_text(encoding="utf-8"),
    ):
        assert "Prediction only" in text
        assert "more failure-free hours would show it met" in text
    assert not store_path.exists()


def test_the_figures_of_a_mixed_fleet_obey_the_formulas(tstick, store_path):
    fill(store_path, sticks=3, hours=100)
    document = report(tstick, "--performance-hours", 1.5)
    parts = document["components"].values()
    rate = sum(part["rate_per_hour"]["value"] for part in parts)

    def weighted(key):
        return sum(part["rate_per_hour"]["value"] * part[key]["value"] for part in parts)

    expected = {
        "mtbf_hours": 1 / rate,
        "mpbf": 1 / rate / 1.5,
        "pir": 1.5 * rate,
        "pmr": 1 / weighted("repair_hours"),
        "dmc": weighted("repair_cost"),
    }
    for key, value in expected.items():
        assert document[key]["value"] == pytest.approx(value)
        assert document[key]["low"] < value < document[key]["high"]
    assert sorted(document["generations"]) == ["4gw", "5gw"]
    assert document["simulated"]


def test_the_same_store_gives_the_same_bytes_twice(tstick, store_path, tmp_path):
    fill(store_path, sticks=1, hours=400)
    pages = [tmp_path / "first.html", tmp_path / "second.html"]
    first, second = (tstick("report", "--json", "--out", page).stdout for page in pages)
    assert first == second
    assert json.loads(first)["failures"] > 0
    assert pages[0].read_bytes() == pages[1].read_bytes()


def test_names_and_notes_stay_text(tstick, store_path, tmp_path):
    name, note = '<img src=x onerror="go()">[bold]', "=1+1 `<script>go()</script>` $x^$"
    log = ScriptedLog(name).play(2, fault("imu_absent", 1)).sync()
    entries = [
        Note(name, note),
        ReportedFailure(name, "button", log.moment(), note=note),
        Repair(name, "imu", "repair", date(2026, 3, 1), note=note),
    ]
    save(store_path, log, entries=entries)
    page = tmp_path / "report.html"
    assert name in tstick("report", "--out", page).stdout
    html = page.read_text(encoding="utf-8")
    assert not re.search("<(script|img)", html)
    assert "&lt;img src=x" in html
    assert html.count("=1+1") >= 3


def test_a_dismissed_failure_leaves_every_figure_as_if_it_had_not_happened(tstick, tmp_path):
    healthy, faulty = tmp_path / "healthy.sqlite", tmp_path / "faulty.sqlite"
    save(healthy, ScriptedLog().play(2).play(3).sync())
    save(faulty, ScriptedLog().play(2, fault("fsr_short", 1)).play(3, fault("fsr_short")).sync())
    expected = report(tstick, "--store", healthy)
    assert report(tstick, "--store", faulty)["pir"]["value"] > expected["pir"]["value"]
    (failure,) = api.load_history(faulty).failures
    save(faulty, entries=[Review(failure.id, "dismiss")])
    document = report(tstick, "--store", faulty)
    (listed,) = document["instruments"]["TStick_501"].pop("failures")
    assert listed["status"] == "dismissed"
    del expected["instruments"]["TStick_501"]["failures"]
    assert document == expected


def test_what_to_do_puts_failures_first_and_leaves_out_repaired_ones(tstick, store_path):
    glitches = [fault("capsense_absent", at, 0.5) for at in (31, 33, 35, 37)]
    tired = ScriptedLog("A").play(40, *glitches, full_mah=1500).sync()
    broken = ScriptedLog("B").play(2, fault("fsr_short", 1), fault("imu_frozen", 1.5)).sync()
    save(store_path, tired, broken, entries=[Repair("B", "imu", "replace", broken.moment())])
    actions = report(tstick, "--performance-hours", 2)["actions"]
    assert [(action["kind"], action["instrument"]) for action in actions] == [
        ("open failure", "B"),
        ("rising glitches", "A"),
        ("tired battery", "A"),
        ("best gain", ""),
    ]
    assert actions[0]["text"].startswith("fsr")


@pytest.mark.parametrize("hours", ["0", "-1", "nan", "inf", "two"])
def test_an_impossible_performance_length_is_refused(tstick, hours):
    assert (
        "--performance-hours" in tstick("report", "--performance-hours", hours, fails=True).output
    )


def test_a_page_is_never_written_over_the_store(tstick, store_path):
    save(store_path, ScriptedLog().play(1))
    assert ".html" in tstick("report", "--out", store_path, fails=True).output
    assert api.load_history().instruments[0].use_hours == 1


def test_a_table_of_the_users_own_parts_gives_a_page_and_a_plan(tstick, tmp_path):
    table = tmp_path / "components.csv"
    table.write_text(HAND_EXAMPLE.replace("imu", "fan").replace("fsr", "strap"), encoding="utf-8")
    tstick("report", "--components", table, "--out", tmp_path / "report.html")
    assert "strap" in (tmp_path / "report.html").read_text("utf-8")


def test_a_report_says_when_its_lives_are_simulated_or_its_pir_extrapolated(tstick, tmp_path):
    table = tmp_path / "lives.csv"
    table.write_text("component,hours,failed,count,simulated\nimu,400,1,5,1\n", encoding="utf-8")
    tstick("import", table)
    first, second, *_ = tstick("report").output.splitlines()
    assert first.startswith("Simulated data")
    assert second.startswith("Mostly extrapolated")
