"""What looks like a failure in a log, and is a player's or a gauge's doing."""

import pytest

from tests.history.reading import counted, history_of
from tests.history.scripted_log import ScriptedLog, fault
from tstick.domain.entries import Review
from tstick.domain.events import Heartbeat
from tstick.history.advice import sync_summary
from tstick_firmware.shared.records import CHARGING, HANDLED, SUSPECTED, UNKNOWN_PERCENT


@pytest.mark.parametrize("name", ["touch_stuck", "fsr_short", "button_stuck", "touch_dead"])
def test_a_guess_is_taken_back_when_it_lets_go_and_stands_while_it_does_not(name):
    let_go = history_of(ScriptedLog().play(2, fault(name, 1, 900, SUSPECTED | HANDLED)))
    assert (let_go.failures, let_go.instruments[0].glitches) == ((), ())
    held = history_of(ScriptedLog().play(2, fault(name, 1, None, SUSPECTED | HANDLED)))
    assert [one.status for one in held.failures] == ["suspected"]


def test_a_guess_that_a_person_confirmed_is_not_taken_back():
    (guess,) = history_of(ScriptedLog().play(2, fault("fsr_short", 1, None, SUSPECTED))).failures
    log = ScriptedLog().play(2, fault("fsr_short", 1, 900, SUSPECTED))
    assert counted(history_of(log, Review(guess.id, "confirm"))) == ["fsr"]


def ended_at(millivolts, percent, ends="power_loss", flags=0):
    last = (1, Heartbeat, 0, 0, 0, 0, 1000, 200, 8, millivolts, percent, flags)
    return ScriptedLog().play(1, ends=ends, percent=percent, extra=[last]).sync()


@pytest.mark.parametrize("ends", ["power_loss", "brown_out", "flat_battery"])
def test_power_that_went_at_three_volts_is_a_flat_battery_and_a_gauge_that_is_off(ends):
    log = ended_at(3020, 47, ends)
    history = history_of(log)
    assert (history.failures, history.instruments[0].runs[0].ending) == ((), "flat_battery")
    (advice,) = history.gaps
    assert "gauge showed 47 %" in advice
    assert sync_summary(history_of(), history, log.source.chip_id)[-1] == advice


def test_a_gauge_that_was_right_gets_no_advice():
    assert history_of(ended_at(3020, 1, "flat_battery")).gaps == ()


@pytest.mark.parametrize(
    ("millivolts", "percent", "flags"),
    [(3600, 47, 0), (3020, UNKNOWN_PERCENT, 0), (3020, 47, CHARGING)],
)
def test_a_voltage_that_does_not_show_a_flat_cell_excuses_nothing(millivolts, percent, flags):
    assert counted(history_of(ended_at(millivolts, percent, flags=flags))) == ["connectors"]
