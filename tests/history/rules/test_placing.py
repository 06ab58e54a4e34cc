"""Rule 8: where a dated entry falls among the runs, in whatever order the work was done."""

from datetime import timedelta

import pytest

from tests.history.reading import counted, exposure, history_of, lives
from tests.history.scripted_log import ScriptedLog, fault
from tstick.domain.entries import Note, Repair, ReportedFailure, Review

NAME = "TStick_501"


def wait(log, days):
    log.now += timedelta(days=days)
    return log


@pytest.mark.parametrize("days_to_next_sync", [0, 10, 200])
@pytest.mark.parametrize(("part", "symptom"), [("imu", "imu_absent"), ("connectors", "bus_down")])
def test_a_failure_entered_and_repaired_before_its_runs_were_synced_counts_once(
    part, symptom, days_to_next_sync
):
    log = wait(ScriptedLog().play(20).sync(), 5).play(12, fault(symptom, 10))
    entries = ReportedFailure(NAME, part, log.moment()), Repair(NAME, part, "replace", log.moment())
    history = history_of(wait(log, days_to_next_sync).play(8).sync(), *entries)
    assert lives(history, part) == [(0, 30, True), (0, 8, False)]
    assert [(one.symptom, one.closed_by) for one in history.failures] == [(symptom, "repair")]


def test_a_report_at_a_sync_does_not_swallow_a_fault_of_weeks_later():
    log = ScriptedLog().play(20).sync()
    entries = ReportedFailure(NAME, "imu", log.moment()), Repair(NAME, "imu", "replace", log.now)
    wait(log, 20).play(12, fault("imu_absent", 10, 60)).sync()
    assert lives(history_of(log, *entries), "imu") == [
        (0, 20, True),
        (0, 10, True),
        (10, 11.98, False),
    ]


def test_a_stick_that_would_not_turn_on_failed_after_the_hours_synced_once_it_was_mended():
    log = wait(ScriptedLog().play(2).sync(), 30).play(50)
    entries = (
        ReportedFailure(NAME, "battery", log.moment()),
        Repair(NAME, "battery", "replace", log.moment()),
    )
    assert lives(history_of(log.sync(), *entries), "battery") == [(0, 52, True)]


def test_an_entry_far_from_any_sync_is_placed_by_the_pace_of_use():
    log = ScriptedLog().play(2).sync()
    began = log.now
    wait(log, 100).play(40).sync()
    report = ReportedFailure(NAME, "button", began + (log.now - began) / 4)
    assert exposure(history_of(log, report), "button") == pytest.approx(12, abs=0.01)


def test_a_failure_dated_before_the_first_sync_keeps_the_hours_that_led_to_it():
    log = ScriptedLog().play(100).sync()
    report = ReportedFailure(NAME, "button", log.now - timedelta(weeks=5))
    assert exposure(history_of(log, report), "button") == pytest.approx(90, abs=0.01)


def test_what_happened_years_before_the_log_enters_no_rate():
    log = ScriptedLog().play(100).sync()
    long_ago = log.now.date() - timedelta(days=900)
    history = history_of(
        log,
        Note(NAME, "FSR does nothing", long_ago),
        Review("e0", "confirm", "fsr"),
        Repair(NAME, "fsr", "replace", long_ago),
        Repair(NAME, "imu", "repair", long_ago),
    )
    assert [(one.status, one.closed_by) for one in history.failures] == [("unlogged", "repair")]
    assert lives(history, "fsr") == [(0, 100, False)]


@pytest.mark.parametrize("part", ["battery", "button", "imu"])
def test_a_part_that_fails_again_after_its_repair_with_no_sync_between_has_failed_twice(part):
    log = ScriptedLog().play(3, fault("imu_absent", 2)).sync(fault("imu_absent"))
    entries = [ReportedFailure(NAME, part, log.moment()), Repair(NAME, part, "repair", log.now)]
    entries.append(ReportedFailure(NAME, part, wait(log, 9).now))
    failures = [one for one in history_of(log, *entries).failures if one.component == part]
    assert [one.closed_by for one in failures] == ["repair", None]

    entries.append(Repair(NAME, part, "replace", wait(log, 1).now))
    failures = [one for one in history_of(log, *entries).failures if one.component == part]
    assert [(one.status, one.closed_by) for one in failures] == [("counted", "repair")] * 2


def test_a_failure_entered_just_after_its_repair_is_the_one_repaired():
    log = ScriptedLog().play(3).sync()
    entries = Repair(NAME, "fsr", "repair", log.now), ReportedFailure(NAME, "fsr", log.moment())
    assert [one.closed_by for one in history_of(log, *entries).failures] == ["repair"]


def test_a_reassigned_report_ends_at_the_repair_of_its_new_part():
    log = ScriptedLog().play(2).sync()
    entries = (
        ReportedFailure(NAME, "fsr", log.moment()),
        Review("e0", "reassign", "resistor"),
        Repair(NAME, "resistor", "replace", log.moment()),
    )
    history = history_of(log.play(8).sync(), *entries)
    assert counted(history) == ["resistor"]
    assert lives(history, "resistor") == [(0, 2, True), (0, 8, False)]
