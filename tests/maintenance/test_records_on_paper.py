"""A lab with no logger: diaries, fault logs and guesses, through the commands."""

import csv
import json
from datetime import date, timedelta
from itertools import permutations

import pytest

from tests.history.reading import lives
from tests.history.scripted_log import ScriptedLog
from tstick.files.table_kinds import AmbiguousTableError
from tstick.maintenance.importing import preview_import

FAULT_LOG = """Date,Stick,Part,Problem,Status
2026-02-03,901,fsr,no response when squeezed,open
2026-03-14,902,battery,will not turn on,open
2026-04-02,903,button,stuck down,fixed
"""
DIARY = "Stick,Date,Hours played\n901,2026-01-05,2\n901,2025-06-01,1:30\n902,2026-01-20,4\n"


def states(tstick):
    sticks = json.loads(tstick("status", "--json").stdout)["instruments"]
    return {one["name"][-3:]: one["state"] for one in sticks}


def use_hours(history):
    return {one.name[-3:]: round(one.use_hours, 2) for one in history().instruments}


def test_a_fault_log_enters_failures_and_closes_only_the_fixed_ones(tstick, sheet, history):
    tstick("instrument", "901", "--add")
    tstick("failure", "901", "fsr", "--date", "2026-02-01")

    assert "Fault log: 3 failures, 1 fixed" in tstick("import", sheet("a.csv", FAULT_LOG)).output

    assert [(one.component, one.closed_by) for one in history().failures] == [
        ("fsr", None),
        ("battery", None),
        ("button", "repair"),
    ]
    assert states(tstick) == {"901": "faulty", "902": "faulty", "903": "no log"}
    assert "Nothing new" in tstick("import", sheet("b.csv", FAULT_LOG)).output


def test_a_fault_that_the_log_later_marks_as_fixed_is_corrected(tstick, sheet, history):
    header = "instrument;component;date found;date fixed\n"
    tstick("import", sheet("a.csv", header + "901;fsr;03/02/2026;\n"), "--date-order", "dmy")
    output = tstick("import", sheet("a.csv", header + "901;fsr;03/02/2026;20/02/2026\n")).output

    assert "0 new, 1 corrected" in output
    assert history().instruments[0].repairs[0].repair.when == date(2026, 2, 20)


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_a_fix_that_a_repair_sheet_also_has_is_one_repair(tstick, sheet, history, order):
    repairs = "instrument,component,date,action\n903,button,2026-05-01,replace\n"
    for index in order:
        tstick("import", sheet(f"{index}.csv", (FAULT_LOG, repairs)[index]))

    stick = history().instruments[2]
    assert [one.repair.action for one in stick.repairs] == ["replace"]
    assert [one.closed_by for one in stick.failures] == ["repair"]


def test_typing_the_repair_that_a_fault_log_told_of_is_no_repeat(tstick, sheet, history):
    tstick("import", sheet("a.csv", FAULT_LOG))
    output = tstick("repair", "903", "button", "--date", "2026-04-02", "--cost", "2").output

    assert "undo" not in output
    assert [one.repair.cost for one in history().instruments[2].repairs] == [2]


def test_a_log_that_is_silent_on_fixes_counts_a_much_later_fault_again(tstick, sheet, history):
    rows = "".join(f"901,fsr,2026-{day}\n" for day in ("01-10", "01-12", "06-01"))
    output = tstick("import", sheet("a.csv", "stick,part,date found\n" + rows)).output

    assert [one.closed_by for one in history().failures] == ["repair", None]
    assert "taken as fixed" in output


def test_a_fault_logs_work_and_cost_make_a_repair(tstick, sheet, history):
    text = "stick,part,found,fixed,action,cost (CAD)\n901,fsr,2026-01-10,2026-01-12,replaced,30\n"
    tstick("import", sheet("a.csv", text))

    (placed,) = history().instruments[0].repairs
    assert (placed.repair.action, placed.repair.cost, history().currency) == ("replace", 30, "CAD")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2026-02-03,2026-02-01,", "line 2, column date_fixed: '2026-02-01' is before"),
        ("2026-02-03,2026-02-04,open", "column status: 'open' disagrees"),
        ("2026-02-03,,perhaps", "Write open or fixed"),
    ],
)
def test_a_fault_log_that_is_not_clear_is_refused(tstick, sheet, store_path, row, message):
    path = sheet("a.csv", f"stick,part,date,date fixed,status\n901,fsr,{row}\n")
    assert message in tstick("import", path, fails=True).output
    assert not store_path.exists()


@pytest.mark.parametrize(
    "text",
    [
        "instrument,component,date\n901,fsr,2026-02-03\n",
        "instrument,component,date,problem,cost\n901,fsr,2026-02-03,dead,\n",
    ],
)
def test_a_table_of_two_possible_kinds_waits_for_as(tstick, sheet, history, store_path, text):
    path = sheet("a.csv", text)
    assert "--as repairs or --as faults" in tstick("import", path, fails=True).output
    with pytest.raises(AmbiguousTableError) as refusal:
        preview_import(path, store_path)
    assert refusal.value.kinds == ("repairs", "faults")

    assert "Repair sheet" in tstick("import", path, "--as", "repairs", "--dry-run").output
    assert "not a kind" in tstick("import", path, "--as", "poem", fails=True).output
    tstick("import", path, "--as", "fault-log")
    assert [one.symptom for one in history().failures] == ["reported"]


def test_a_preview_tells_how_a_table_was_read_and_changes_nothing(tstick, sheet, store_path):
    tstick("import", sheet("a.csv", DIARY))
    before = store_path.read_bytes()
    text = "Stick;Day;Duration;Room\n901;05/01/2026;2,5;A\n903;14/01/2026;1;B\n"

    preview = preview_import(sheet("a.csv", text), store_path)

    reading = preview.reading
    assert (preview.outcome.kind, reading.separator, reading.date_order) == ("diary", ";", "dmy")
    assert reading.columns == {"Stick": "instrument", "Day": "date", "Duration": "hours"}
    assert [(one.effect, one.instrument, one.description) for one in preview.changes] == [
        ("corrected", "TStick_901", "played 2.5 h, 2026-01-05"),
        ("new", "TStick_903", "played 1 h, 2026-01-14"),
    ]
    assert store_path.read_bytes() == before


@pytest.mark.parametrize("order", list(permutations(["type", "import", "sync"])), ids="-".join)
def test_no_hour_counts_twice_in_any_order(tstick, sheet, save, history, order):
    tstick("instrument", "901", "--add")
    steps = {
        "type": lambda: tstick("played", "901", "--hours", "2", "--date", "2026-01-05"),
        "import": lambda: tstick("import", sheet("a.csv", DIARY)),
        "sync": lambda: save(ScriptedLog("T-Stick_901").play(2).sync()),
    }
    for step in (*order, "import", "sync"):
        steps[step]()

    assert use_hours(history) == {"901": 3.5, "902": 4}
    assert sum(one.diary_hours for one in history().instruments) == pytest.approx(5.5)


def test_a_stick_number_in_a_spreadsheets_scientific_format_is_that_stick(tstick, sheet, history):
    tstick("import", sheet("a.csv", DIARY + "9.02E+02,2026-02-01,2\n"))
    assert use_hours(history) == {"901": 3.5, "902": 6}


def test_a_diary_line_for_two_sticks_is_not_taken_for_a_third(tstick, sheet):
    path = sheet("a.csv", DIARY + "901 & 902,2026-02-01,2\n")
    assert "line 5, column instrument" in tstick("import", path, fails=True).output


def test_other_hours_on_a_day_that_the_diary_has_need_add(tstick, sheet, history):
    tstick("import", sheet("a.csv", DIARY))
    typed = ("played", "902", "--hours", "1", "--date", "2026-01-20")

    assert "--add" in tstick(*typed, fails=True).output
    tstick(*typed, "--add")
    assert "Nothing new" in tstick("import", sheet("a.csv", DIARY)).output
    assert use_hours(history)["902"] == 5


def test_playing_and_guesses_can_be_corrected_and_undone(tstick, history):
    since = date.today() - timedelta(weeks=10)
    output = tstick("instrument", "901", "--add", "--hours-per-week", "4", "--since", since).output
    assert "40.0 guessed" in output
    tstick("entries", "correct", "last", "--since", since + timedelta(weeks=5))
    assert use_hours(history) == {"901": 20}
    tstick("entries", "undo", "last")

    tstick("played", "901", "--hours", "3")
    tstick("entries", "correct", "last", "--hours", "2")
    assert use_hours(history) == {"901": 2}
    tstick("entries", "undo", "last")
    assert use_hours(history) == {"901": 0}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--hours-per-week 4", "both --hours-per-week and --since"),
        ("--hours-per-week 200 --since 2026-01-01", "168 hours"),
        ("--hours-per-week 4 --since 2026-01-02 --until 2026-01-01", "end before it begins"),
    ],
)
def test_a_guess_that_cannot_be_is_refused_whole(tstick, history, options, message):
    assert message in tstick("instrument", "901", "--add", *options.split(), fails=True).output
    assert history().instruments == ()


def test_an_exported_diary_reads_back_as_the_same_hours(tstick, sheet, history, tmp_path):
    tstick("import", sheet("a.csv", DIARY))
    tstick("played", "902", "--hours", "1", "--note", "=gig")
    tstick("instrument", "902", "--hours-per-week", "0", "--since", "2026-01-01")
    tstick("export", "--out", tmp_path / "out")

    assert "Nothing new" in tstick("import", tmp_path / "out/diary.csv").output
    tstick("import", tmp_path / "out/diary.csv", "--store", tmp_path / "other")
    assert history(tmp_path / "other").lives == history().lives
    (guess,) = csv.DictReader((tmp_path / "out/guesses.csv").read_text().splitlines())
    assert (guess["instrument"], guess["since"]) == ("TStick_902", "2026-01-01")
    tstick("import", tmp_path / "out/guesses.csv", fails=True)


def test_costs_in_a_second_currency_are_kept_and_left_out_aloud(tstick, history, tmp_path):
    tstick("instrument", "901", "--add")
    for part in ("fsr", "imu"):
        tstick("repair", "901", part, "--cost", "10", "--currency", "cad")
    output = tstick("repair", "901", "button", "--cost", "900", "--currency", "¥").output

    assert "enters no figure" in output
    costs = {one.repair.component: one.repair.cost for one in history().instruments[0].repairs}
    assert (costs, history().currency) == ({"fsr": 10, "imu": 10, "button": None}, "CAD")
    assert "Costs in JPY, left out" in tstick("status").output
    tstick("export", "repairs", "--out", tmp_path)
    assert "900.0" in (tmp_path / "repairs.csv").read_text()


def test_a_diary_and_a_fault_log_give_lives_and_show_a_repair_that_did_not_hold(
    tstick, sheet, history
):
    days = "".join(f"901,2026-03-{day:02},2\n" for day in range(1, 11))
    faults = "901,fsr,2026-03-03,2026-03-03\n901,fsr,2026-03-05,2026-03-07\n"
    tstick("import", sheet("diary.csv", "instrument,date,hours\n" + days))
    tstick("import", sheet("faults.csv", "instrument,component,date found,date fixed\n" + faults))

    assert lives(history(), "fsr") == [(0, 6, True), (6, 10, True), (10, 16, False)]
    for command in ("status", "review"):
        assert "fsr: the repair of 2026-03-03 did not hold" in tstick(command).output
    document = json.loads(tstick("review", "--all", "--json").stdout)
    assert document["failures"][1]["repeats_repair"] == document["repairs_not_held"][0]["id"]


@pytest.mark.parametrize("inventory_first", [True, False])
def test_an_inventory_row_joins_a_stick_with_the_older_stock_name(
    tstick, sheet, save, history, inventory_first
):
    steps = [
        lambda: tstick("import", sheet("a.csv", "ID,Generation,Comments\n942,5,button sticks\n")),
        lambda: save(ScriptedLog("T-Stick_942").play(1).sync()),
    ]
    for step in steps if inventory_first else reversed(steps):
        step()

    (stick,) = history().instruments
    assert (stick.name, stick.use_hours, len(stick.notes)) == ("T-Stick_942", 1, 1)
