"""Importing repair sheets, inventories and stores."""

import json
from datetime import date

import pytest

from tests.files.saving import save_workbook
from tests.history.scripted_log import ScriptedLog
from tstick.domain.evidence import VIRTUAL_CHIP_PREFIX
from tstick.store import read_evidence

HEADER = "instrument,component,action,date,hours,cost\n"
REPAIRS = HEADER + "501,imu,replace,2026-01-14,1.5,20\n502,fsr,repair,2026-01-20,,3\n"
INVENTORY = [
    ["Update:", date(2025, 3, 11)],
    [
        "ID",
        "Model",
        "Generation",
        "FirmWare",
        "Last Review",
        "Pictures",
        None,
        "Comments",
        "Status",
    ],
    [12, "Soprano", 4, "TBC", date(2024, 8, 31), "#VALUE!", "#VALUE!", "No sound\nRattles", "Lab"],
    [501, "Sopranino", "?", None, None, None, None, "FSR broken???", "On loan"],
    [777, None, None, None, None, None, None, "#VALUE!", "Scrapped"],
]


@pytest.fixture
def costs(history, store_path):
    return lambda path=store_path: sorted(
        (stick.name, job.repair.cost)
        for stick in history(path).instruments
        for job in stick.repairs
    )


@pytest.fixture
def counts(tstick):
    def run(path):
        outcome = json.loads(tstick("import", path, "--json").stdout)
        return outcome["added"], outcome["updated"], outcome["unchanged"]

    return run


@pytest.mark.usefixtures("broken_stick")
def test_a_sheets_repair_closes_the_failure_of_the_stick_with_that_number(tstick, sheet, history):
    output = tstick("import", sheet("repairs.csv", REPAIRS)).output

    assert [failure.closed_by for failure in history().failures] == ["repair"]
    assert "New instruments: TStick_502." in output


def test_a_sheet_saved_again_adds_nothing_and_a_grown_one_only_its_new_rows(counts, sheet, costs):
    assert counts(sheet("repairs.csv", REPAIRS)) == (2, 0, 0)
    resaved = "Date;Stick;Part;Action;Cost;Hours\n20/01/2026;TStick_502;FSR;Fixed;3,00;\n"
    assert counts(sheet("b.csv", resaved + "14/01/2026;501;IMU;Replaced;20;1:30\n")) == (0, 0, 2)

    grown = REPAIRS.replace(HEADER, HEADER + "502,fsr,repair,2026-01-20,,9\n")
    assert counts(sheet("repairs.csv", grown)) == (1, 0, 2)
    assert costs() == [("TStick_501", 20), ("TStick_502", 3), ("TStick_502", 9)]


def test_a_sheet_is_still_known_after_its_stick_is_synced_and_renamed(tstick, counts, sheet, save):
    path = sheet("repairs.csv", REPAIRS)
    counts(path)
    save(ScriptedLog().play(1))
    tstick("instrument", "501", "--name", "Blue")

    assert counts(path) == (0, 0, 2)


def test_a_changed_figure_corrects_its_entry_and_a_changed_day_is_pointed_out(
    tstick, counts, sheet, costs, store_path
):
    counts(sheet("repairs.csv", REPAIRS))
    assert counts(sheet("repairs.csv", REPAIRS.replace(",20\n", ",25\n"))) == (0, 1, 1)
    assert costs()[0] == ("TStick_501", 25)

    output = tstick("import", sheet("repairs.csv", REPAIRS.replace("01-20", "01-21"))).output
    assert f"tstick entries undo {read_evidence(store_path).entries[1].id}" in output


def test_importing_again_overrules_no_correction_or_undo(tstick, counts, sheet, costs, store_path):
    path = sheet("repairs.csv", REPAIRS)
    counts(path)
    first, second = read_evidence(store_path).entries
    tstick("entries", "correct", first.id, "--cost", 2, "--component", "button")
    tstick("entries", "undo", second.id)

    assert counts(path) == (0, 0, 2)
    assert costs() == [("TStick_501", 2)]


@pytest.mark.usefixtures("broken_stick")
def test_a_repair_that_was_typed_in_is_not_added_again_by_a_sheet(tstick, counts, sheet, costs):
    tstick("repair", "501", "imu", "--action", "replace", "--date", "2026-01-14")

    assert counts(sheet("repairs.csv", REPAIRS)) == (1, 1, 0)
    assert costs() == [("TStick_501", 20), ("TStick_502", 3)]


def test_one_bad_row_or_a_dry_run_imports_nothing(tstick, sheet, save, store_path):
    for chip_id in ("aa" * 6, "bb" * 6):
        save(ScriptedLog("TStick_600", chip_id=chip_id).play(1))
    before = read_evidence(store_path)

    for row, message in (("1,imu,glue,2026-01-22", "line 4"), ("600,imu,,2026-01-22", "could be")):
        assert message in tstick("import", sheet("a.csv", REPAIRS + row), fails=True).output
    assert "2 new" in tstick("import", sheet("a.csv", REPAIRS), "--dry-run").output
    assert read_evidence(store_path) == before


def test_a_whole_import_can_be_undone_and_restored(tstick, sheet, costs):
    path = sheet("repairs.csv", REPAIRS)
    tstick("import", path)

    tstick("entries", "undo", "--from", path)
    assert costs() == []
    tstick("entries", "restore", "--from", "repairs.csv")
    assert len(costs()) == 2


def test_an_inventory_gives_sticks_and_notes_and_never_a_failure(counts, tmp_path, history, save):
    save(ScriptedLog().play(10))
    path = save_workbook(tmp_path / "inventory.xlsx", Sheet=INVENTORY)

    assert counts(path) == (6, 0, 0)
    assert counts(path) == (0, 0, 6)
    assert history().failures == ()
    assert [
        (one.name, one.generation, one.retired, [note.text for note in one.notes.values()])
        for one in history().instruments
    ] == [
        ("TStick_012", "4gw", False, ["No sound", "Rattles"]),
        ("TStick_501", "5gw", False, ["FSR broken???"]),
        ("TStick_777", "5gw", True, []),
    ]


def test_a_later_inventory_adds_its_news_and_leaves_reviewed_notes_settled(
    tstick, counts, sheet, history
):
    counts(sheet("a.csv", "ID,Generation,Comments,Status\n12,?,Rattles,Lab\n"))
    tstick("review", "dismiss", *history().instruments[0].notes)

    assert counts(sheet("b.csv", "ID,Generation,Comments,Status\n12,4,rattles.,Broken\n")) == (
        1,
        1,
        1,
    )
    (stick,) = history().instruments
    assert (stick.generation, [x.text for x in stick.notes.values()]) == ("4gw", ["Status: Broken"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instrument,action,date\n1,repair,2026-01-02\n", "no column component"),
        ("instrument,component,date,hours,failure\n1,imu,2026-01-02,900,1\n", "--as lives"),
        (
            "component,failures_per_million_hours,repair_hours,repair_cost\nimu,1,1,1",
            "--components",
        ),
        ("id,colour\n1,red\n", "no header that tstick knows"),
    ],
)
def test_a_table_of_another_kind_is_not_mistaken_for_one_of_these(tstick, sheet, text, message):
    assert message in tstick("import", sheet("a.csv", text), fails=True).output


def test_another_laptops_store_merges_once_and_is_left_untouched(
    tstick, counts, sheet, save, costs, history, tmp_path, store_path
):
    other, path = tmp_path / "other.sqlite", sheet("repairs.csv", REPAIRS)
    stick = save(ScriptedLog().play(2).sync())
    tstick("import", path)
    tstick("entries", "correct", read_evidence(store_path).entries[0].id, "--cost", 2)
    save(stick.play(3).sync(), other)
    tstick("import", path, "--store", other)
    theirs = other.read_bytes()

    tstick("import", other, "--dry-run")
    assert history().instruments[0].use_hours == 2
    tstick("import", other)
    assert counts(other) == counts(store_path) == (0, 0, 0)

    assert history().instruments[0].use_hours == 5
    assert costs() == [("TStick_501", 2), ("TStick_502", 3)]
    assert other.read_bytes() == theirs


def test_a_repair_typed_on_both_laptops_is_pointed_out(
    tstick, broken_stick, save, tmp_path, store_path
):
    other = tmp_path / "other.sqlite"
    save(broken_stick, other)
    for path in (store_path, other):
        tstick("repair", "501", "imu", "--date", "2026-01-14", "--store", path)

    assert "one part on one day" in tstick("import", other).output


@pytest.mark.usefixtures("broken_stick")
def test_simulated_records_are_kept_out_of_a_real_store(tstick, save, history, tmp_path):
    save(ScriptedLog(chip_id=VIRTUAL_CHIP_PREFIX + "0001").play(1), tmp_path / "demo.sqlite")

    assert "simulated" in tstick("import", tmp_path / "demo.sqlite", fails=True).output
    assert not history().simulated
