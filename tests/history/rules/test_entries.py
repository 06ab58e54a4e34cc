"""Rules 6 and 7: what people say about a stick."""

from datetime import date, timedelta

import pytest

from tests.history.reading import counted, exposure, history_of, lives
from tests.history.scripted_log import ScriptedLog, fault
from tstick.domain.entries import Entry, InstrumentFacts, Note, Repair, ReportedFailure, Review
from tstick.history.advice import needs_attention

NAME = "TStick_501"
DEAD = fault("imu_absent")


def dead_imu():
    """The IMU dies at 2 h, is played dead until 3 h, and is synced."""
    return ScriptedLog().play(3, fault("imu_absent", 2)).sync(DEAD)


@pytest.mark.parametrize(
    ("action", "next_life"), [("replace", (0, 4, False)), ("repair", (2, 6, False))]
)
def test_a_replacement_starts_at_age_zero_and_a_repair_keeps_the_age(action, next_life):
    log = dead_imu()
    repair = Repair(NAME, "imu", action, log.moment())
    assert not needs_attention(history_of(log, repair).failures[0])
    history = history_of(log.play(4).sync(), repair)
    assert lives(history, "imu") == [(0, 2, True), next_life]
    assert [failure.closed_by for failure in history.failures] == ["repair"]
    assert history.instruments[0].parts["imu"].age_hours == pytest.approx(next_life[1], abs=0.01)


def test_a_failure_soon_after_a_repair_is_a_new_one():
    log = dead_imu()
    repair = Repair(NAME, "imu", "replace", log.moment())
    history = history_of(log.play(1, fault("imu_absent", 0.25)).sync(DEAD), repair)
    assert lives(history, "imu") == [(0, 2, True), (0, 0.25, True)]


def test_a_slow_fault_that_begins_after_the_boot_is_not_the_repaired_one_going_on():
    log = ScriptedLog().play(1, fault("touch_stuck", 0.5)).play(1, fault("touch_stuck", 0.1))
    repair = Repair(NAME, "touchsensor", "replace", log.moment(), at_hours=1)
    assert lives(history_of(log, repair), "touchsensor") == [(0, 0.5, True), (0, 0.1, True)]


def test_a_repair_entered_before_the_last_faulty_runs_were_synced_counts_one_failure():
    log = dead_imu().play(2, DEAD)
    repair = Repair(NAME, "imu", "replace", log.moment())
    history = history_of(log.play(1).sync(), repair)
    assert lives(history, "imu") == [(0, 2, True), (0, 1, False)]
    assert len(history.failures) == 1


def test_a_repair_entered_before_any_sync_finds_its_failure():
    log = ScriptedLog().play(3, fault("imu_absent", 2))
    repair = Repair(NAME, "imu", "replace", log.moment())
    history = history_of(log.play(1).sync(), repair)
    assert lives(history, "imu") == [(0, 2, True), (0, 1, False)]
    assert len(history.failures) == 1


def test_a_repair_known_only_by_its_day_goes_where_the_fault_went_away():
    log = dead_imu()
    repair = Repair(NAME, "imu", "replace", log.now.astimezone().date())
    history = history_of(log.play(1).sync(), repair)
    assert lives(history, "imu") == [(0, 2, True), (0, 1, False)]


def test_a_repair_that_did_not_cure_the_fault_leaves_one_open_failure():
    log = dead_imu()
    repair = Repair(NAME, "imu", "repair", log.moment())
    (failure,) = history_of(log.play(1, DEAD).sync(DEAD), repair).failures
    assert failure.still_faulty


def test_preventive_replacement_censors_a_life():
    log = ScriptedLog().play(10).sync()
    history = history_of(log, Repair(NAME, "battery", "preventive", log.moment(), at_hours=7))
    assert lives(history, "battery") == [(0, 7, False), (0, 3, False)]
    assert history.failures == ()


def test_a_repair_with_no_failure_asks_for_review_and_counts_once_confirmed():
    log = ScriptedLog().play(10).sync()
    repair = Repair(NAME, "button", "replace", log.moment())
    (failure,) = history_of(log, repair).failures
    assert (failure.status, needs_attention(failure)) == ("suspected", True)
    history = history_of(log, repair, Review(failure.id, "confirm"))
    assert lives(history, "button") == [(0, 10, True)]


def test_hours_before_logging_are_late_entry():
    history = history_of(ScriptedLog().play(10), InstrumentFacts(NAME, earlier_hours=200))
    assert lives(history, "fsr") == [(200, 210, False)]


def test_a_fault_that_a_used_stick_brought_with_it_enters_no_rate():
    history = history_of(ScriptedLog().play(10, DEAD), InstrumentFacts(NAME, earlier_hours=200))
    (failure,) = history.failures
    assert (failure.status, needs_attention(failure)) == ("unlogged", True)
    assert lives(history, "imu") == []


def test_a_guess_counts_only_once_confirmed_or_repaired():
    log = ScriptedLog().play(3, fault("touch_dead", 1, channels=bytes([4, 5]))).sync()
    history = history_of(log)
    (guess,) = history.failures
    assert (guess.status, guess.channels) == ("suspected", (4, 5))
    assert lives(history, "touchsensor") == [(0, 3, False)]
    for word in (Review(guess.id, "confirm"), Repair(NAME, "touchsensor", "repair", log.moment())):
        assert lives(history_of(log, word), "touchsensor") == [(0, 1, True)]


def test_a_dismissed_failure_leaves_lives_and_runs_as_if_it_had_not_happened():
    log = ScriptedLog().play(3, fault("imu_absent", 1, 60), fault("imu_frozen", 2, 60)).sync()
    dismissed = history_of(log, Review(history_of(log).failures[0].id, "dismiss"))
    healthy = history_of(ScriptedLog().play(3).sync())
    assert dismissed.lives == healthy.lives
    assert dismissed.instruments[0].runs == healthy.instruments[0].runs


def test_a_dismissal_does_not_cover_what_happens_after_it():
    log = ScriptedLog().play(1, ends="crash").sync()
    dismissal = Entry("e0", Review(history_of(log).failures[0].id, "dismiss"), log.moment())
    history = history_of(log.play(1, ends="crash").sync(), dismissal)
    assert [failure.status for failure in history.failures] == ["dismissed", "counted"]


def test_a_reassigned_failure_moves_whole_and_the_last_verdict_holds():
    log = ScriptedLog().play(3, fault("fsr_short", 1, 60), fault("fsr_short", 2)).sync()
    target = history_of(log).failures[0].id
    history = history_of(log, Review(target, "dismiss"), Review(target, "reassign", "resistor"))
    assert counted(history) == ["resistor"]
    assert exposure(history, "fsr") == 3


def test_a_reported_failure_that_the_stick_also_saw_counts_once():
    log = dead_imu()
    assert counted(history_of(log, ReportedFailure(NAME, "imu", log.moment()))) == ["imu"]


def test_a_part_that_failed_unseen_is_faulty_until_its_repair():
    log = ScriptedLog().play(2).sync()
    report = ReportedFailure(NAME, "button", log.moment())
    log.play(8).sync()
    assert history_of(log, report).failures[0].still_faulty
    repair = Repair(NAME, "button", "repair", log.moment())
    history = history_of(log.play(1).sync(), report, repair)
    assert lives(history, "button") == [(0, 2, True), (2, 3, False)]
    assert len(history.failures) == 1


def test_a_report_and_its_repair_dated_the_same_day_are_one_closed_failure():
    log = ScriptedLog().play(2).sync()
    day = log.now.date() + timedelta(days=3)
    entries = Repair(NAME, "battery", "replace", day), ReportedFailure(NAME, "battery", day)
    (failure,) = history_of(log, *entries).failures
    assert (failure.status, failure.closed_by) == ("counted", "repair")


def test_a_note_is_no_failure_until_confirmed_and_without_hours_enters_no_rate():
    note = Note("TStick_190", "FSR does nothing", date(2025, 4, 1))
    waiting = history_of(note)
    assert (waiting.failures, list(waiting.instruments[0].notes)) == ((), ["e0"])
    history = history_of(note, Review("e0", "confirm", "fsr"))
    assert [(one.component, one.status) for one in history.failures] == [("fsr", "unlogged")]
    assert history.lives == ()
