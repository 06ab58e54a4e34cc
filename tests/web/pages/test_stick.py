"""The forms of the Stick page, judged by what the store then holds."""

import re

import pytest

from tests.history.scripted_log import ScriptedLog, fault
from tstick import api
from tstick.store import Store
from tstick_firmware.shared import records


@pytest.fixture
def send(visitor, store_path):
    """Post a form about a stick that has a dead IMU and a suspected strip."""
    strip = fault("touch_dead", 0.5, flags=records.SUSPECTED, channels=b"\x07")
    log = ScriptedLog().play(2, strip, fault("imu_absent", 1)).sync()
    with Store.open(store_path) as store:
        log.save(store)
    return lambda to, **fields: visitor.post(f"/stick/{to}", stick=log.source.chip_id, **fields)


def stick():
    return api.load_history().instruments[0]


def failure_of(symptom):
    return next(one for one in stick().failures if one.symptom == symptom)


@pytest.mark.parametrize(
    ("fields", "status", "component"),
    [
        ({"verdict": "confirm"}, "counted", "touchsensor"),
        ({"verdict": "dismiss"}, "dismissed", "touchsensor"),
        ({"verdict": "reassign", "component": "connectors"}, "counted", "connectors"),
    ],
)
def test_a_verdict_is_entered_undone_and_put_back(send, fields, status, component):
    receipt = send("review", target=failure_of("touch_dead").id, **fields)
    assert (failure_of("touch_dead").status, failure_of("touch_dead").component) == (
        status,
        component,
    )
    undone = send("undo", entries=receipt.field("entries"))
    assert failure_of("touch_dead").status == "suspected"
    send("undo", entries=undone.field("entries"), restore=undone.field("restore"))
    assert failure_of("touch_dead").status == status


def test_a_repair_closes_its_failure(send):
    answer = send("repair", component="imu", action="replace", hours="1.5", cost="20", note="Ünï")
    assert "Closed: The motion sensor stopped answering." in answer.words
    (placed,) = stick().repairs
    assert (placed.repair.repair_hours, placed.repair.cost, placed.repair.note) == (1.5, 20, "Ünï")
    assert failure_of("imu_absent").closed_by == "repair"
    assert "another repair on that day" in send("repair", component="imu").words


@pytest.mark.parametrize(
    ("form", "fields", "cause"),
    [
        ("repair", {"component": ""}, "Say which part"),
        ("repair", {"component": "bow"}, "'bow' is not a part"),
        ("repair", {"component": "imu", "hours": "-1"}, "The hours of work must be a number"),
        ("repair", {"component": "imu", "cost": "nan"}, "The cost must be a number"),
        ("repair", {"component": "imu", "cost": "1e400"}, "The cost must be a number"),
        ("failure", {"component": "imu", "date": "2099-01-01"}, "is in the future"),
        ("played", {"hours": "0"}, "must be more than 0"),
        ("played", {"hours": "2", "date": "soon"}, "is not a clear date"),
    ],
)
def test_a_refused_form_says_why_keeps_what_was_typed_and_enters_nothing(
    send, store_path, form, fields, cause
):
    key = "repair" if form == "repair" else f"stick.{form}"
    answer = send(form, form=key, note="a long story", **fields)
    assert cause in answer.words
    assert 'value="a long story"' in answer.markup
    with Store.open(store_path) as store:
        assert store.revisions() == {}


def test_playing_counts_once_beside_a_diary_unless_it_is_further_playing(send, tstick, tmp_path):
    diary = tmp_path / "diary.csv"
    diary.write_text("instrument,date,hours\n501,2026-02-01,3\n")
    tstick("import", diary)
    assert "a diary has that day already" in send("played", hours="3", date="2026-02-01").words
    assert stick().diary_hours == pytest.approx(3)
    send("played", hours="1.5", date="2026-02-01", add="yes")
    assert stick().diary_hours == pytest.approx(4.5)


def test_a_renamed_stick_is_shown_under_any_name_and_a_retired_one_is_not_counted(send, visitor):
    name = "../Élan & co? #1 100%"
    assert f"Fleet / {name} Retired" in send("facts", new_name=name, retired="yes").words
    fleet = visitor.get("/")
    assert "Every stick is retired" in fleet.words
    link = re.search(r'href="(/stick\?[^"]*)"', fleet.markup)[1]
    assert f"Fleet / {name} Retired" in visitor.get(link).words


def test_an_unknown_stick_or_run_is_said_to_be_so(send, visitor):
    assert visitor.get("/stick", name="999").status == 404
    for number in ("99", "first", ""):
        assert visitor.get("/run", name="501", run=number).status == 404


def test_no_id_is_shown_to_a_person(send, visitor):
    send("repair", component="button")
    send("review", target=failure_of("touch_dead").id, verdict="confirm")
    for path in ("/", "/stick?name=501", "/run?name=501&run=1"):
        assert not re.search(r"\b[0-9a-f]{10,}\b", visitor.get(path).words.split("The store is")[0])
