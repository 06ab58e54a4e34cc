import json

import pytest

from tests.files.saving import save_workbook
from tstick.store import read_evidence

HEADER = "component,hours,failed\n"
FIRST = HEADER + "imu,100,1\nimu,200,0\nimu,200,0\nfsr,50,0\n"
LATER = HEADER + "imu,100,1\nimu,260,1\nimu,300,0\nfsr,150,0\nimu,40,0\n"
FIRST_TOTALS, LATER_TOTALS = (550, 1), (850, 2)


@pytest.fixture
def totals(history, store_path):
    def hours_and_failures(path=store_path):
        lives = history(path).lives
        return sum(x.hours * x.count for x in lives), sum(x.failed * x.count for x in lives)

    return hours_and_failures


@pytest.fixture
def first(tstick, sheet, store_path):
    tstick("import", sheet("lives.csv", FIRST))
    return read_evidence(store_path).entries[0].id


@pytest.mark.usefixtures("first")
def test_the_same_lives_change_nothing_however_they_are_saved(tstick, sheet, tmp_path, store_path):
    before = store_path.read_bytes()
    rows = [["Failed", "Hours", "Count", "Component"], ["no", 50.00000000001, 1, "FSR"]]
    rows += [["no", 200, 2, "imu"], ["yes", 100, 1, "imu"]]

    for path in (sheet("lives.csv", FIRST), save_workbook(tmp_path / "copy.xlsx", A=rows)):
        assert "Nothing new" in tstick("import", path).output
        assert "Nothing new" in tstick("import", path, "--add").output
    assert store_path.read_bytes() == before


@pytest.mark.usefixtures("first")
@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("lives.csv", FIRST + "imu,200,0\n", (750, 1)),
        ("lives (2).csv", FIRST + "imu,70,1\n", (620, 2)),
        ("lives.csv", LATER, LATER_TOTALS),
        ("next-year.csv", LATER, LATER_TOTALS),
        ("lives.csv", FIRST.replace("imu,100", "imu,10"), (460, 1)),
        ("lives.csv", FIRST.replace("fsr,50,0\n", ""), (500, 1)),
        ("extract.csv", HEADER + "imu,100,1\n", FIRST_TOTALS),
        ("other-lab.csv", HEADER + "imu,900,1\nimu,1000,0\n", (2450, 2)),
        ("lives.csv", HEADER + "button,1000,0\n", (1550, 1)),
    ],
    ids=[
        "grown",
        "grown-copy",
        "older",
        "older-copy",
        "typo",
        "row-deleted",
        "extract",
        "other",
        "other-part",
    ],
)
def test_each_life_counts_once_after_a_second_table(tstick, sheet, totals, name, text, expected):
    for _ in range(2):
        tstick("import", sheet(name, text))
        assert totals() == expected


def test_an_earlier_version_does_not_undo_a_later_one_unless_told_to(tstick, sheet, totals, first):
    tstick("import", sheet("lives.csv", LATER))

    assert f"--replace {first}" in tstick("import", sheet("lives.csv", FIRST)).output
    assert totals() == LATER_TOTALS
    tstick("import", sheet("lives.csv", FIRST), "--replace", first)
    assert totals() == FIRST_TOTALS


@pytest.mark.parametrize(("answer", "expected"), [("--add", (907, 3)), ("--replace", (357, 2))])
def test_a_doubtful_table_is_asked_about(tstick, sheet, totals, first, answer, expected):
    path = sheet("corrected.csv", FIRST.replace("imu,200,0\n", "imu,7,1\n", 1))

    assert f"--replace {first}" in tstick("import", path, fails=True).output
    assert totals() == FIRST_TOTALS
    tstick("import", path, answer, *[first] * (answer == "--replace"))
    assert totals() == expected


def test_named_sticks_tell_tables_apart_and_tie_them_together(tstick, sheet, totals):
    header = "instrument," + HEADER
    tstick("import", sheet("a.csv", header + "501,imu,100,0\n"))
    tstick("import", sheet("b.csv", header + "502,imu,100,0\n"))
    assert totals() == (200, 0)

    tstick("import", sheet("both.csv", header + "TStick_501,imu,130,1\n502,imu,180,0\n"))
    assert totals() == (310, 1)


def test_an_undone_table_comes_back_when_imported_again(tstick, sheet, totals, first):
    tstick("entries", "undo", first)
    assert totals() == (0, 0)

    tstick("import", sheet("lives.csv", FIRST))
    assert totals() == FIRST_TOTALS


@pytest.mark.usefixtures("first")
@pytest.mark.parametrize(("text", "expected"), [(FIRST, FIRST_TOTALS), (LATER, LATER_TOTALS)])
def test_a_table_that_two_laptops_imported_counts_once(
    tstick, sheet, totals, tmp_path, store_path, text, expected
):
    other = tmp_path / "other.sqlite"
    tstick("import", sheet("theirs.csv", text), "--store", other)

    tstick("import", other)
    tstick("import", store_path, "--store", other)

    assert totals() == totals(other) == expected


def test_a_table_needs_a_component_from_its_rows_or_the_option(tstick, sheet, history, store_path):
    path = sheet("fans.csv", "hours,failed\n450,1\n")

    assert "--component" in tstick("import", path, fails=True).output
    assert "Did you mean imu" in tstick("import", sheet("a", HEADER + "imo,1,1"), fails=True).output
    assert not store_path.exists()
    tstick("import", path, "--component", "FSR")
    assert [life.component for life in history().lives] == ["fsr"]


def test_a_dry_run_says_what_would_happen_and_creates_nothing(tstick, sheet, store_path):
    result = tstick("import", sheet("lives.csv", FIRST), "--dry-run", "--json")

    assert json.loads(result.stdout)["added"] == 1
    assert not store_path.exists()


def test_unnamed_parts_that_might_be_the_same_ones_count_with_a_warning(tstick, sheet, totals):
    tstick("import", sheet("a.csv", HEADER + "imu,100,0\n"))

    assert "entries undo" in tstick("import", sheet("b.csv", HEADER + "imu,300,0\n")).output
    assert totals() == (400, 0)


NAMED = "instrument," + HEADER


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"a/t.csv": HEADER + "imu,400,1", "b/t.csv": HEADER + "imu,9000,0"}, (9400, 1)),
        ({"a/t.csv": NAMED + "501,imu,100,0", "b/t.csv": NAMED + "502,imu,100,0"}, (200, 0)),
        (
            {"a.csv": HEADER + "imu,10,1\nimu,1000,0", "b.csv": HEADER + "imu,25,1\nimu,1000,0"},
            (2035, 2),
        ),
        ({"a.csv": HEADER + "imu,10,1\nimu,1000,0", "b.csv": HEADER + "imu,1000,0"}, (2010, 1)),
        (
            {"a.csv": HEADER + "imu,100,0\nimu,200,0", "b.csv": HEADER + "imu,100,0\nimu,500,1"},
            (900, 1),
        ),
        ({"a.csv": NAMED + "501,imu,400,1", "b.csv": NAMED + "501,imu,100,0"}, (500, 1)),
        (
            {
                "a.csv": NAMED + "501,imu,100,1\n502,imu,200,0",
                "b.csv": NAMED + "502,imu,200,0\n503,imu,50,0",
            },
            (350, 1),
        ),
        (
            {"a.csv": NAMED + "501,imu,100,0\n501,fsr,100,0", "b.csv": NAMED + "501,imu,130,1"},
            (230, 1),
        ),
    ],
    ids=[
        "same-name",
        "same-name-other-stick",
        "two-tests-of-one-length",
        "more-survivors",
        "one-round-row",
        "replacement",
        "one-stick-in-both",
        "one-part-carried-on",
    ],
)
def test_different_tables_add_up_and_a_named_part_counts_once(
    tstick, sheet, totals, tables, expected
):
    for _ in range(2):
        for name, text in tables.items():
            tstick("import", sheet(name, text))
        assert totals() == expected
