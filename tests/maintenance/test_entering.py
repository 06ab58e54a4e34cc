import json
from datetime import UTC, date, datetime

import pytest

from tests.history.scripted_log import ScriptedLog, fault
from tstick.store import read_evidence

pytestmark = pytest.mark.usefixtures("broken_stick")


def ages(history, component):
    return [(round(x.hours, 2), x.failed) for x in history().lives if x.component == component]


def test_a_reported_failure_ends_a_life_where_it_is_said_to(tstick, history):
    tstick("failure", "501", "battery", "--at-hours", 3, "--note", "will not turn on")

    assert ages(history, "battery") == [(3, True), (10, False)]


def test_reporting_what_the_stick_saw_counts_once(tstick, history):
    assert "counts once" in tstick("failure", "501", "imu").output
    assert len(history().failures) == 1


def test_a_replacement_closes_the_failure_and_starts_a_new_life(
    tstick, history, broken_stick, save
):
    output = tstick(
        "repair", "501", "imu", "--action", "replace", "--hours", 1, "--cost", 20
    ).output
    save(broken_stick.play(3))

    assert "Closed" in output
    assert ages(history, "imu") == [(6, True), (3, False)]


def test_a_repair_carries_the_moment_unless_it_is_given_a_day(tstick, store_path):
    start = datetime.now(UTC)
    tstick("repair", "501", "imu")
    tstick("repair", "501", "fsr", "--date", "14 Jan 2026")

    now, dated = (entry.content.when for entry in read_evidence(store_path).entries)
    assert start <= now <= datetime.now(UTC)
    assert dated == date(2026, 1, 14)


def test_a_repair_with_no_failure_or_typed_twice_says_so(tstick):
    assert "tstick review confirm" in tstick("repair", "501", "fsr").output
    assert "tstick entries undo" in tstick("repair", "501", "fsr").output


def test_a_failure_can_be_dismissed_brought_back_and_reassigned(tstick, history):
    (failure,) = json.loads(tstick("review", "--json").stdout)["failures"]

    tstick("review", "dismiss", failure["id"][:4])
    assert ages(history, "imu") == [(10, False)]
    assert "Nothing to review" in tstick("review").output
    assert "dismissed" in tstick("review", "--all").output

    tstick("entries", "undo", "last")
    assert ages(history, "imu") == [(6, True)]

    tstick("review", "reassign", failure["id"], "--component", "connectors")
    assert (ages(history, "imu"), ages(history, "connectors")) == ([(10, False)], [(6, True)])


def test_a_suspected_failure_counts_once_confirmed(tstick, history, save):
    save(ScriptedLog("TStick_502").play(2, fault("button_dead", 1)))
    suspect = history().failures[-1]
    assert suspect.status == "suspected"

    tstick("review", "confirm", suspect.id)
    assert history().failures[-1].status == "counted"


def test_a_note_becomes_a_failure_only_with_a_component(tstick, history, sheet):
    tstick("import", sheet("a.csv", "ID,Last Review,Comments\n501,2026-02-01,No pressure\n"))
    (note,) = history().instruments[0].notes
    assert note in tstick("review").output

    assert "--component" in tstick("review", "confirm", note, fails=True).output
    tstick("review", "confirm", note, "--component", "fsr")
    assert ages(history, "fsr") == [(10, True)]


def test_facts_about_a_stick_add_up_and_earlier_hours_are_late_entry(tstick, history):
    tstick("instrument", "501", "--name", "Blue", "--earlier-hours", 300)
    tstick("instrument", "blue", "--generation", "4GW", "--retire")

    (stick,) = history().instruments
    assert (stick.name, stick.generation, stick.retired) == ("Blue", "4gw", True)
    assert {life.entry_hours for life in stick.lives} == {300}
    assert "300 earlier and 10.0 logged" in tstick("instrument", "Blue").output


def test_a_stick_added_by_name_is_the_one_that_is_synced_later(tstick, history, save):
    tstick("instrument", "7", "--add", "--earlier-hours", 50)
    save(ScriptedLog("TStick_007").play(1))

    assert [(x.earlier_hours, x.use_hours) for x in history().instruments] == [(50, 1), (0, 10)]


def test_corrections_keep_their_past_and_never_touch_a_record(tstick, store_path, save):
    save(ScriptedLog("TStick_502").play(1))
    logs = read_evidence(store_path).logs
    tstick("repair", "501", "imu", "--cost", 200)
    tstick("entries", "correct", "last", "--cost", 20, "--instrument", "502")
    tstick("entries", "undo", "last")
    assert "No entries" in tstick("entries").output
    assert "TStick_502" in tstick("entries", "restore", "last").output

    states = json.loads(tstick("entries", "--all", "--json").stdout)["entries"]
    assert [(x["cost"], x["undone"]) for x in states] == [(200, 0), (20, 0), (20, 1), (20, 0)]
    assert read_evidence(store_path).logs == logs


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("failure TStick_510 imu", "Did you mean"),
        ("failure 501 imo", "Did you mean imu?"),
        ("failure 501 imu --date 03/04/2026", "2026-03-14"),
        ("failure 501 imu --date 2099-01-01", "future"),
        ("failure 501 imu --at-hours 11", "only 10.0 use hours"),
        ("repair 501 imu --cost -1", "--cost"),
        ("repair 501 imu --hours nan", "--hours"),
        ("repair 501 imu --action glue", "repair, replace, preventive"),
        ("review confirm", "Say which"),
        ("review confirm ffffffff", "No failure or note"),
        ("instrument 503 --retire", "--add"),
        ("instrument 501 --add", "already"),
        ("instrument 501 --generation 3", "4gw or 5gw"),
        ("instrument 501 --name tstick_502", "is taken"),
        ("entries correct last", "Say what to correct"),
        ("entries correct last --cost 3", "failure entry has no cost"),
        ("entries undo e", "too short"),
        ("entries undo last efffff", "No entry"),
        ("entries restore last", "in force already"),
    ],
)
def test_a_mistake_gets_its_cure_and_enters_nothing(tstick, store_path, save, command, message):
    save(ScriptedLog("TStick_502").play(0.1))
    tstick("failure", "501", "button")
    before = read_evidence(store_path).entries

    assert message in tstick(*command.split(), fails=True).output
    assert read_evidence(store_path).entries == before


@pytest.mark.usefixtures("broken_stick")
def test_a_failure_entered_after_its_repair_is_said_to_explain_it(tstick):
    assert "too large" in tstick("repair", "501", "button", "--cost", "1e300", fails=True).output
    tstick("repair", "501", "button")
    assert "repair on record answered" in tstick("failure", "501", "button").output
