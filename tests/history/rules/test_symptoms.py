"""Rules 1 to 5: what a stick's own log means."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.history.reading import counted, exposure, history_of, lives
from tests.history.scripted_log import ScriptedLog, fault
from tstick.domain.components import COMPONENTS
from tstick.domain.events import Crash, Flapping
from tstick.history.advice import describe
from tstick.history.glitch_trend import rising_glitches
from tstick_firmware.shared import records
from tstick_firmware.shared.records import MOVING


def test_hours_on_a_charger_are_not_exposure():
    history = history_of(ScriptedLog().play(2).play(48, handled=False).play(1))
    (stick,) = history.instruments
    assert (stick.use_hours, stick.powered_hours) == (3, 51)
    assert [exposure(history, component) for component in COMPONENTS] == [3] * 9


@pytest.mark.parametrize(("seconds", "failures", "glitches"), [(2.0, [], 1), (2.1, ["imu"], 0)])
def test_two_seconds_part_a_glitch_from_a_failure(seconds, failures, glitches):
    history = history_of(ScriptedLog().play(1, fault("imu_absent", 0.5, seconds)))
    assert counted(history) == failures
    assert len(history.instruments[0].glitches) == glitches


def test_a_dead_part_fails_once_and_stops_gathering_exposure():
    log = ScriptedLog().play(2).play(2, fault("imu_absent", 0.5))
    for _ in range(4):
        log.play(2, fault("imu_absent"))
    history = history_of(log)
    (failure,) = history.failures
    assert (failure.component, failure.run, failure.closed_by) == ("imu", 2, None)
    assert failure.still_faulty
    assert failure.faulty_hours == pytest.approx(9.5, abs=0.001)
    assert lives(history, "imu") == [(0, 2.5, True)]
    assert exposure(history, "fsr") == 12
    assert [run.interrupted for run in history.instruments[0].runs] == [False, True] + [False] * 4


@pytest.mark.parametrize(("healthy_hours", "failures"), [(4.9, 1), (5.1, 2)])
def test_five_healthy_hours_close_a_failure(healthy_hours, failures):
    dropouts = fault("imu_absent", 1, 36), fault("imu_absent", 1.01 + healthy_hours, 36)
    history = history_of(ScriptedLog().play(8, *dropouts))
    assert len(counted(history)) == failures
    assert exposure(history, "imu") == pytest.approx(7.98, abs=0.001)


def test_idle_hours_do_not_close_a_failure():
    log = ScriptedLog().play(1, fault("imu_absent", 0.5, 10)).play(24, handled=False)
    assert counted(history_of(log.play(1, fault("imu_absent", 0.5, 10)))) == ["imu"]


def test_a_fault_cut_short_by_power_off_is_a_failure_only_if_it_is_there_again():
    def ending_badly():
        return ScriptedLog().play(1, fault("imu_absent", 1 - 1 / 3600))

    assert counted(history_of(ending_badly().play(1))) == []
    assert counted(history_of(ending_badly().play(1 / 3600, fault("imu_absent")))) == ["imu"]


@pytest.mark.parametrize(
    ("ending", "expected"),
    [
        ({"ends": "sleep"}, []),
        ({"ends": "switch_off"}, []),
        ({"ends": "flat_battery"}, []),
        ({"ends": "reset"}, []),
        ({"ends": "unknown"}, []),
        ({"ends": "crash"}, ["esp32"]),
        ({"ends": "watchdog", "handled": False}, ["esp32"]),
        ({"ends": "power_loss"}, ["connectors"]),
        ({"ends": "power_loss", "handled": False}, []),
        ({"ends": "power_loss", "percent": 3}, []),
        ({"ends": "brown_out"}, ["battery"]),
        ({"ends": "brown_out", "flags": MOVING}, ["connectors"]),
    ],
)
def test_an_ending_is_a_failure_only_if_a_part_caused_it(ending, expected):
    history = history_of(ScriptedLog().play(1, **ending).sync())
    assert counted(history) == expected
    assert [run.ending for run in history.instruments[0].runs] == [ending["ends"], None]


def test_a_crash_and_the_boot_after_it_are_one_failure_with_its_place():
    log = ScriptedLog().play(1, ends="crash", extra=[(1, Crash, "KeyError loop.py:7")])
    (before,), (after,) = history_of(log).failures, history_of(log.sync()).failures
    assert before.id == after.id
    assert "KeyError loop.py:7" in after.description


def test_unplugging_a_stick_with_no_battery_is_the_same_failure():
    log = ScriptedLog().play(1, fault("battery_missing", 0.5), ends="power_loss").sync()
    assert counted(history_of(log)) == ["battery"]


def test_chips_lost_together_are_the_wiring():
    both = fault("imu_absent", 0.5), fault("capsense_absent", 0.5002)
    history = history_of(ScriptedLog().play(1, *both))
    assert counted(history) == ["connectors"]
    assert exposure(history, "imu") == 1


def test_chips_that_died_apart_stay_apart_though_each_boot_finds_them_together():
    log = ScriptedLog().play(1, fault("imu_absent", 0.2), fault("capsense_absent", 0.7))
    log.play(1, fault("imu_absent"), fault("capsense_absent"))
    assert counted(history_of(log)) == ["imu", "capsense"]


@pytest.mark.parametrize(
    ("flags", "expected"),
    [([MOVING] * 3, "connectors"), ([MOVING], "capsense"), ([MOVING] * 3 + [0] * 3, "capsense")],
)
def test_a_chip_that_comes_and_goes_with_motion_is_the_wiring(flags, expected):
    dropouts = [fault("capsense_absent", n / 10, 5, flag) for n, flag in enumerate(flags, 1)]
    assert counted(history_of(ScriptedLog().play(1, *dropouts))) == [expected]


@pytest.mark.parametrize(
    ("longest_ms", "failures", "glitches"), [(900, [], 40), (3000, ["imu"], 39)]
)
def test_a_flapping_summary_fails_only_by_its_longest_dropout(longest_ms, failures, glitches):
    summary = (0.5, Flapping, "imu_absent", 0, 40, 0, longest_ms, 20_000)
    history = history_of(ScriptedLog().play(1, extra=[summary]))
    assert counted(history) == failures
    assert sum(glitch.count for glitch in history.instruments[0].glitches) == glitches


def test_rising_glitches_are_told_from_steady_ones():
    def stick(hours):
        log = ScriptedLog().play(40, *(fault("capsense_absent", at, 0.5) for at in hours))
        return history_of(log).instruments[0]

    assert rising_glitches(stick(range(2, 40, 5))) == []
    assert rising_glitches(stick([39 + n / 100 for n in range(10)])) == []
    # At least 4 of 5 in the last quarter: 5 × 0.25⁴ × 0.75 + 0.25⁵ = 0.016.
    (rising,) = rising_glitches(stick([3, 32, 35, 37, 39]))
    assert (rising.component, rising.recent, rising.earlier) == ("capsense", 4, 1)


@pytest.mark.parametrize("name", records.FAULTS)
def test_every_fault_has_a_component_and_words(name):
    (stick,) = history_of(ScriptedLog().play(1, fault(name, 0.5))).instruments
    (finding,) = (*stick.failures, *stick.glitches)
    assert finding.component in COMPONENTS
    assert describe(name)


_FAULTS = st.builds(
    fault,
    st.sampled_from(records.FAULTS),
    st.floats(0, 0.9),
    st.none() | st.floats(0.1, 300),
    st.sampled_from([0, MOVING]),
)


@given(
    st.lists(
        st.tuples(
            st.lists(_FAULTS, max_size=3, unique_by=lambda f: f[0]),
            st.sampled_from(records.ENDINGS),
        ),
        min_size=1,
        max_size=9,
    )
)
def test_every_hour_is_either_exposure_or_faulty_and_every_failure_ends_one_life(runs):
    log = ScriptedLog()
    for faults, ending in runs:
        log.play(1, *faults, ends=ending)
    history = history_of(log)
    hidden = {"imu", "capsense"} if "bus_down" in str(runs) else set()
    for component in COMPONENTS.keys() - hidden - {"touchsensor"}:
        failures = [
            f for f in history.failures if f.component == component and f.status == "counted"
        ]
        faulty_hours = sum(failure.faulty_hours for failure in failures)
        assert exposure(history, component) + faulty_hours == pytest.approx(len(runs), abs=0.002)
        assert sum(failed for *_, failed in lives(history, component)) == len(failures)


@pytest.mark.parametrize(("seconds", "statuses"), [(300, []), (None, ["suspected"])])
def test_channels_held_on_at_rest_are_a_warning_if_they_let_go(seconds, statuses):
    stuck = fault("touch_stuck", 0.1, seconds, records.SUSPECTED, bytes([3]))
    history = history_of(ScriptedLog().play(1, stuck, handled=False))
    assert [failure.status for failure in history.failures] == statuses
