"""A part gathers exposure only while its failure could have been seen."""

import pytest

from tests.history.reading import exposure, history_of, lives
from tests.history.scripted_log import ScriptedLog, fault
from tstick.domain.entries import ReportedFailure


def heard(name="TStick_501", hours=10):
    return ScriptedLog(name, chip_id="", origin="listen").play(hours)


def test_listened_hours_age_the_parts_that_a_stream_does_not_show():
    history = history_of(heard(), ScriptedLog().play(2))

    assert lives(history, "imu") == [(0, 12, False)]
    for part in ("esp32", "button", "battery", "connectors"):
        assert lives(history, part) == [(0, 2, False)]
        assert history.instruments[0].parts[part].age_hours == pytest.approx(12)
    assert "no exposure to esp32, button, battery, connectors" in history.gaps[0]


def test_one_failure_entered_in_listened_hours_shows_that_people_watch_that_part():
    log = heard()
    report = ReportedFailure("TStick_501", "button", log.moment(), at_hours=6)
    history = history_of(log, heard("TStick_502", 30), report)

    assert exposure(history, "button") == pytest.approx(6 + 30)
    assert exposure(history, "connectors") == 0


def test_the_strips_are_not_watched_while_the_touch_board_is_silent():
    history = history_of(ScriptedLog().play(10, fault("capsense_absent", 2, 3 * 3600)))

    assert lives(history, "touchsensor") == [(0, 2, False), (5, 10, False)]
    assert exposure(history, "imu") == pytest.approx(10)
