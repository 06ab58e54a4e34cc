"""What a hand, a glove, a stand or a bag can do to a sound stick, beside the faults like it."""

import pytest

from tests.firmware.detectors.rig import Rig, brushing, in_hand, starts
from tests.firmware.field import BOARDS
from tests.firmware.true_rate import at_true_rate
from tstick.domain.events import FaultEnd, FaultStart, Flapping
from tstick.virtual.board.styles import STYLES
from tstick.virtual.interpreter import has_micropython
from tstick_firmware.detectors.chip import ChipDetector

GRIP = range(3, 9)


def squeeze(rig, *levels):
    """A pass at each level, after which the last is held."""
    rig.run(0.2, step_ms=5)
    for level in levels:
        rig.readings.fsr = level
        rig.run(0.005, step_ms=5)
    rig.run(0.2, step_ms=5)


def began_s(rig):
    start = rig.of(FaultStart)[-1]
    return (start.at.uptime_ms - start.since_ms) / 1000


@pytest.mark.parametrize("channels", [GRIP, ()], ids=["bare", "gloved"])
@pytest.mark.parametrize("moving", [True, False])
def test_two_minutes_at_full_scale_are_no_fault(channels, moving):
    rig = Rig()
    rig.touch(*channels)
    squeeze(rig, 3611, 4095)
    rig.run(125, in_hand(rig) if moving else None)
    assert starts(rig) == []


def test_a_run_that_starts_squeezed_is_no_fault_and_is_use():
    rig = Rig(fsr_rest=None)
    rig.touch(*GRIP)
    rig.readings.fsr = 4095
    rig.run(125)
    assert (starts(rig), rig.clock.use_s) == ([], pytest.approx(125, abs=2))


def test_slaps_that_are_on_the_rail_at_every_look_are_no_short():
    rig = Rig()

    def slap(seconds):
        rig.readings.fsr = 1900 if 20 < round(1000 * seconds) % 100 < 80 else 4095
        brushing(rig)(seconds)

    rig.run(5, slap, step_ms=5)
    assert starts(rig) == []


def test_a_stall_does_not_make_a_squeeze_sudden():
    rig = Rig()
    rig.run(1, brushing(rig), step_ms=5)
    rig.readings.fsr = 4095
    rig.run(0.4, step_ms=400, work_us=400_000)
    rig.run(5, brushing(rig), step_ms=5)
    assert starts(rig) == []


def test_a_short_under_a_still_grip_is_counted_from_its_start_when_the_hand_has_gone():
    rig = Rig()
    rig.touch(*GRIP)
    rig.run(10)
    squeeze(rig, 4095)
    rig.run(60)
    assert starts(rig) == []
    rig.touch()
    rig.run(1)
    assert (starts(rig), began_s(rig)) == ([("fsr_short", False)], pytest.approx(10.2, abs=0.2))


def test_a_short_from_boot_is_a_guess_on_the_shelf_and_proved_by_playing_and_putting_down():
    rig = Rig()
    rig.readings.fsr = 4095
    rig.run(3600, step_ms=2000)
    assert starts(rig) == [("fsr_short", True)]
    rig.run(15, in_hand(rig, brushing(rig)))
    rig.touch()
    rig.run(12)
    assert (starts(rig)[1:], began_s(rig)) == ([("fsr_short", False)], pytest.approx(0, abs=2))


def test_a_sensor_that_goes_slack_on_its_way_to_zero_is_not_open():
    rig = Rig()
    squeeze(rig, 1100, 400, 71, 0)
    rig.run(60)
    assert starts(rig) == []


@pytest.mark.parametrize("channels", [(), GRIP], ids=["clamp", "drone"])
def test_pressure_that_is_never_let_off_is_not_drift(channels):
    rig = Rig()
    rig.touch(*channels)
    rig.run(900, lambda s: setattr(rig.readings, "fsr", 2600 + 900 * (s % 8 > 4)), step_ms=1000)
    assert starts(rig) == []


@pytest.mark.parametrize("held", [GRIP, (2, 3), range(14, 20)])
@pytest.mark.parametrize("played", [True, False])
def test_a_hand_may_rest_on_the_strips_for_ten_minutes(held, played):
    rig = Rig()
    rig.run(2)
    rig.touch(*held)
    rig.run(630, in_hand(rig, brushing(rig, held)) if played else None, step_ms=500)
    assert starts(rig) == []


@pytest.mark.parametrize(("carried", "guesses"), [(True, [True, False]), (False, [True])])
def test_a_channel_that_fingers_brush_past_is_proved_stuck_only_off_a_stand(carried, guesses):
    rig = Rig()
    rig.run(5, brushing(rig))
    playing = brushing(rig, held=(15,))
    rig.run(630, in_hand(rig, playing) if carried else playing, step_ms=500)
    assert starts(rig) == [("touch_stuck", True)]
    rig.run(60, in_hand(rig, playing) if carried else playing, step_ms=500)
    assert starts(rig) == [("touch_stuck", guess) for guess in guesses]


def test_the_gap_between_two_restless_fingers_is_no_dead_channel():
    rig = Rig()
    rig.run(600, lambda s: rig.touch(10, 14, *(11, 13) * (s % 2 < 1)), step_ms=500)
    rig.run(10, brushing(rig))
    assert starts(rig) == []


def test_gloves_do_not_make_the_touch_board_a_suspect():
    rig = Rig()
    rig.run(1800, lambda s: setattr(rig.readings, "fsr", 1900 + 1500 * (s % 4 > 2)), step_ms=1000)
    assert starts(rig) == []


@pytest.mark.parametrize(("moving", "faults"), [(False, []), (True, [("capsense_frozen", False)])])
def test_levels_that_repeat_are_a_frozen_board_only_while_the_stick_moves(moving, faults):
    rig = Rig()
    board = ChipDetector(rig.faults, "capsense")
    rig.touch(4, 5)
    rig.run(1)

    def each(seconds):
        rig.readings.accel_mg[0] = int(900 * seconds) * moving
        board.look(True, False, 100)

    rig.run(3, each)
    assert starts(rig) == faults


@pytest.mark.parametrize(("dps", "faults"), [(2000, []), (0, [("imu_range", False)])])
def test_an_accelerometer_may_stay_on_its_rail_while_the_stick_spins(dps, faults):
    rig = Rig()
    imu = ChipDetector(rig.faults, "imu")
    rig.readings.accel_mg[0], rig.readings.gyro_mdps[1] = 8000, -1000 * dps
    rig.run(10, lambda _: imu.look(False, True, 100))
    assert starts(rig) == faults


def test_a_button_that_is_down_in_a_bag_is_a_guess_until_the_stick_is_played():
    rig = Rig()
    rig.readings.pressed = True
    rig.run(900, in_hand(rig, lambda s: rig.touch(*(4, 5) * (s % 2 < 1))), step_ms=500)
    assert starts(rig) == [("button_stuck", True)]
    rig.run(160, in_hand(rig, brushing(rig)), step_ms=500)
    assert (starts(rig)[1:], began_s(rig)) == ([("button_stuck", False)], pytest.approx(1, abs=1))


def test_guesses_that_come_again_and_again_are_never_summed_up_as_faults():
    rig = Rig()
    rig.run(1000, lambda s: setattr(rig.readings, "pressed", s % 50 > 10), step_ms=1000)
    rig.faults.log_flapping()
    assert 4 <= len(rig.of(FaultEnd)) < 19
    assert rig.of(Flapping) == []


def test_a_roll_of_twelve_presses_a_second_is_not_chatter():
    rig = Rig()
    rig.run(10, lambda s: setattr(rig.readings, "pressed", int(24 * s) % 2), step_ms=5)
    assert starts(rig) == []


def test_a_cell_that_runs_down_to_its_cut_off_under_a_wrong_gauge_neither_sags_nor_fails():
    rig = Rig()
    rig.readings.battery_ma, rig.readings.battery_percent = -140, 78
    rig.run(1500, lambda s: setattr(rig.readings, "battery_mv", int(3650 - s * s / 2000)), 1000)
    assert (rig.readings.battery_mv, starts(rig)) == (2525, [])


def test_the_fall_as_the_charger_is_pulled_out_is_no_sag():
    rig = Rig()
    rig.readings.battery_mv, rig.readings.charging = 4100, True
    rig.run(10)
    rig.readings.charging = False
    rig.run(0.6)
    rig.readings.battery_mv = 3700
    rig.run(10)
    assert starts(rig) == []


@pytest.mark.skipif(not has_micropython(), reason="needs the MicroPython interpreter")
@pytest.mark.parametrize("style", STYLES)
def test_each_style_at_the_true_rate_gives_no_failure_suspicion_or_warning(style):
    seed = STYLES.index(style)
    samples, played = at_true_rate(BOARDS[seed + 1], style, 0.25, seed)
    assert samples >= 900 * 200
    assert (played.failures, played.stick.glitches) == ([], ())
