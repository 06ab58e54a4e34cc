"""Repairs that did not hold."""

from datetime import date

import pytest

from tests.history.reading import history_of
from tests.history.scripted_log import ScriptedLog, fault
from tstick.domain.entries import Repair, ReportedFailure

NAME = "TStick_501"


def marks(history):
    (stick,) = history.instruments
    return [one.repeats_repair for one in stick.failures], [one.held for one in stick.repairs]


@pytest.mark.parametrize(
    ("hours_later", "expected"), [(9, ([None, "e0"], [False])), (11, ([None, None], [True]))]
)
def test_the_same_part_within_ten_use_hours_repeats_its_repair(hours_later, expected):
    log = ScriptedLog().play(4, fault("imu_absent", 3)).sync(fault("imu_absent"))
    repair = Repair(NAME, "imu", "repair", log.moment())
    log.play(12, fault("imu_absent", hours_later)).sync()
    assert marks(history_of(log, repair)) == expected


def test_a_repair_after_which_the_fault_stayed_did_not_hold_and_is_no_second_failure():
    log = ScriptedLog().play(4, fault("imu_absent", 3)).sync(fault("imu_absent"))
    repair = Repair(NAME, "imu", "repair", log.moment())
    assert marks(history_of(log, repair)) == ([None], [True])
    log.play(1, fault("imu_absent")).sync(fault("imu_absent"))
    assert marks(history_of(log, repair)) == ([None], [False])


@pytest.mark.parametrize(("month", "held"), [(1, False), (6, True)])
def test_with_no_hours_on_record_the_calendar_says_what_is_soon(month, held):
    history = history_of(
        ReportedFailure(NAME, "fsr", date(2026, 1, 1)),
        Repair(NAME, "fsr", "repair", date(2026, 1, 2)),
        ReportedFailure(NAME, "fsr", date(2026, month, 20)),
    )
    assert marks(history)[1] == [held]
