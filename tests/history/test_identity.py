"""Which names are the same stick."""

import pytest

from tests.history.reading import history_of
from tests.history.scripted_log import ScriptedLog
from tstick.domain.entries import LifeTable, Note
from tstick.domain.lives import Life
from tstick.history.lookup import find_instrument


@pytest.mark.parametrize("label", ["TStick_042", "T-Stick_42", "tstick 42", "T-Stick #42", "42"])
def test_every_spelling_of_a_numbered_name_is_one_stick(label):
    history = history_of(ScriptedLog("T-Stick_042").play(1), Note(label, "rattles"))

    (stick,) = history.instruments
    assert len(stick.notes) == 1
    assert find_instrument(history, label) is stick


def test_two_chips_stay_two_sticks_and_each_keeps_its_own_spelling():
    old, new = ScriptedLog("T-Stick_042").play(1), ScriptedLog("TStick_042").play(1)
    history = history_of(old, new, Note("TStick_042", "rattles"))
    assert {one.name: len(one.notes) for one in history.instruments} == {
        "T-Stick_042": 0,
        "TStick_042": 1,
    }


def test_a_stick_that_only_a_life_table_names_is_an_instrument():
    table = (
        Life(100, True, component="fsr", instrument="A", generation="4gw"),
        Life(30, False, component="fsr", instrument="a"),
        Life(50, False, component="imu", instrument="501"),
    )
    history = history_of(ScriptedLog().play(1), LifeTable("lives.csv", table))

    assert [(one.name, one.generation) for one in history.instruments] == [
        ("A", "4gw"),
        ("TStick_501", "5gw"),
    ]
    assert [life.instrument for life in history.imported_lives] == ["A", "A", "TStick_501"]
    assert {name: part.age_hours for name, part in history.instruments[0].parts.items()} == {
        "fsr": 30
    }
