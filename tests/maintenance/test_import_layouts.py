"""Life tables of other programs, and in other units, go into the store as hours."""

import json

import pytest

from tstick import api


@pytest.fixture
def imported(tstick, tmp_path):
    def run(text, *options, fails=False):
        path = tmp_path / "lives.csv"
        path.write_text(text, encoding="utf-8")
        result = tstick("import", path, "--component", "fsr", *options, fails=fails)
        return result, api.load_history().imported_lives

    return run


def ages(lives):
    return [(life.entry_hours, life.hours, life.failed) for life in lives]


def test_f_is_imported_as_a_failure_and_the_reading_is_shown(imported):
    result, lives = imported("hours,quantity,failed\n85,2,F\n600,25,Censored\n")
    assert [(life.count, life.failed) for life in lives] == [(2, True), (25, False)]
    assert "F means failed" in result.stdout


@pytest.mark.parametrize(
    ("unit", "options", "hours"),
    [("minutes", (), 1 / 60), ("days", (), 24), ("days", ("--hours-per-unit", 2), 2)],
)
def test_multiples_of_an_hour_are_converted(imported, unit, options, hours):
    _, lives = imported(f"entry,{unit},status\n30,90,1\n", *options)
    assert ages(lives) == [pytest.approx((30 * hours, 90 * hours, True))]


@pytest.mark.parametrize("unit", ["cycles", "time", "months", "hours (thousands)"])
def test_another_unit_needs_its_hours(imported, unit):
    result, lives = imported(f"{unit},status\n90,1\n", fails=True)
    assert "--hours-per-unit" in result.stderr
    assert not lives
    assert ages(imported(f"{unit},status\n90,1\n", "--hours-per-unit", 0.5)[1]) == [(0, 45, True)]


def test_named_columns_make_any_table_a_life_table(imported):
    _, lives = imported("a,b\n5,0\n9,1\n", "--time", "a", "--censored", "b", "--unit", "h")
    assert ages(lives) == [(0, 5, True), (0, 9, False)]


def test_histories_count_each_hour_once_and_an_id_makes_no_stick(imported):
    _, lives = imported("id,hours,status\n7,20,1\n7,50,1\n7,60,0\n", "--recurrent")
    assert ages(lives) == [(0, 20, True), (20, 50, True), (50, 60, False)]
    assert not api.load_history().instruments


def test_a_dry_run_gives_the_columns_roles(imported):
    result, lives = imported("Hours,Censor,lot\n5,0,a\n", "--dry-run", "--json")
    document = json.loads(result.stdout)
    assert document["reading"]["columns"] == {"Hours": "time", "Censor": "event"}
    assert document["reading"]["unused_headings"] == ["lot"]
    assert "In `Censor`, 0 means failed." in document["how_read"]
    assert not lives
