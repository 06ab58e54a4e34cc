import csv
from dataclasses import replace

import pytest

from tstick.files.life_tables import read_life_table
from tstick.store import Store


@pytest.fixture
def exported(tstick, broken_stick, tmp_path):
    tstick("instrument", "501", "--name", "=Zoé()")
    tstick("repair", "=Zoé()", "imu", "--cost", 20, "--note", '@home, "quickly"\n+1')
    tstick("export", "--out", tmp_path / "out")
    return tmp_path / "out"


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_every_record_and_failure_has_a_row(exported, broken_stick):
    events = rows(exported / "events.csv")
    (failure,) = rows(exported / "failures.csv")

    assert [int(row["seq"]) for row in events] == list(range(len(broken_stick.events)))
    onset = next(row for row in events if row["event"] == "fault_start")
    assert (onset["run"], onset["uptime_ms"], onset["fault"]) == ("2", "7200400", "imu_absent")
    assert (failure["component"], failure["closed_by"]) == ("imu", "repair")
    assert float(failure["at_hours"]) == pytest.approx(6, abs=0.001)


def test_no_cell_can_be_run_as_a_formula(exported):
    cells = {cell for path in exported.iterdir() for row in rows(path) for cell in row.values()}

    assert {"'=Zoé()", '\'@home, "quickly"\n+1'} <= cells
    assert not any(cell.startswith(("=", "+", "@")) for cell in cells)


def test_exported_lives_read_back_exactly(exported, history):
    assert read_life_table(exported / "lives.csv") == history().lives


def test_an_export_is_not_counted_again_by_its_own_store(tstick, exported, history, tmp_path):
    before = history()

    assert "Nothing new" in tstick("import", exported / "repairs.csv").output
    assert "Nothing new" in tstick("import", exported / "lives.csv").output
    for name in ("failures.csv", "events.csv"):
        tstick("import", exported / name, fails=True)
    assert history() == before

    tstick("import", exported / "lives.csv", "--store", tmp_path / "other.sqlite")
    other = history(tmp_path / "other.sqlite")
    assert other == replace(before, instruments=other.instruments, imported_lives=before.lives)
    assert [one.name for one in other.instruments] == [one.name for one in before.instruments]


def test_a_fuller_export_from_another_laptop_is_not_added_to_the_same_log(
    tstick, exported, broken_stick, tmp_path, history
):
    other = tmp_path / "other.sqlite"
    with Store.open(other) as store:
        broken_stick.play(3).sync().save(store)
    tstick("instrument", "501", "--name", "=Zoé()", "--store", other)
    tstick("export", "--out", exported, "--store", other)

    assert "laptop's store" in tstick("import", exported / "lives.csv", fails=True).output
    assert history().imported_lives == ()


def test_an_export_replaces_an_earlier_one_but_not_somebodys_own_sheet(tstick, exported):
    tstick("export", "--out", exported)
    (exported / "repairs.csv").write_text("mine", "utf-8")

    assert "not an earlier export" in tstick("export", "--out", exported, fails=True).output
    assert (exported / "repairs.csv").read_text("utf-8") == "mine"
