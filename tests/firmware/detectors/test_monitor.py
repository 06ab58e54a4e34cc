"""What the detectors make of playing that the virtual player never does."""

import math
from random import Random

import pytest

from tests.firmware.detectors.rig import Rig, brushing, in_hand, starts
from tests.firmware.narrow_integers import checked_firmware
from tstick.domain.events import FaultEnd, FaultStart


def test_a_long_still_grip_is_not_held_against_its_channels_when_playing_begins():
    rig = Rig()
    rig.touch(2, 3)
    rig.readings.fsr = 3000
    rig.run(3600, step_ms=5000)
    rig.run(60, brushing(rig, held=(2, 3)), step_ms=500)
    assert starts(rig) == []


def test_stuck_channels_are_named_as_they_appear_and_clear_when_they_let_go():
    rig = Rig()
    rig.run(160, brushing(rig, held=(15,)), step_ms=500)
    rig.run(160, brushing(rig, held=(15, 22)), step_ms=500)
    rig.run(2, brushing(rig), step_ms=500)
    assert [list(start.channels) for start in rig.of(FaultStart)] == [[15], [15, 22]]
    assert rig.of(FaultEnd)[0].duration_ms == pytest.approx(320_000, abs=1500)


def test_a_channel_on_since_boot_is_suspected_on_the_shelf_until_playing_proves_it():
    rig = Rig()
    rig.touch(15)
    rig.run(130, step_ms=1000)
    assert starts(rig) == [("touch_stuck", True)]
    rig.run(160, in_hand(rig, brushing(rig, held=(15,))), step_ms=500)
    assert starts(rig) == [("touch_stuck", True), ("touch_stuck", False)]
    assert rig.of(FaultEnd) == []


def test_a_stick_that_lies_with_a_wide_patch_on_is_not_suspected():
    rig = Rig()
    rig.touch(*range(8, 20))
    rig.run(3600, step_ms=5000)
    assert starts(rig) == []


def test_a_skipped_channel_is_suspected_but_a_part_of_the_tube_that_nobody_plays_is_not():
    rig = Rig()
    rig.run(300, brushing(rig, dead=(20,)), step_ms=500)
    assert starts(rig) == [("touch_dead", True)]
    assert list(rig.events[0].channels) == [20]


def test_squeezes_that_no_channel_feels_make_a_board_that_has_worked_a_suspect():
    rig = Rig()
    rig.run(5, brushing(rig))
    rig.touch()
    rig.run(700, lambda s: setattr(rig.readings, "fsr", 1900 + 1500 * (s % 4 > 2)), step_ms=500)
    assert starts(rig) == [("capsense_frozen", True)]


def test_an_fsr_that_rests_at_zero_is_only_suspected_and_only_after_minutes_of_playing():
    rig = Rig(fsr_rest=None)
    rig.run(40, lambda s: setattr(rig.readings, "fsr", 2000 * (s % 4 > 2)))
    assert rig.monitor.fsr.rest == 0
    rig.run(3600, step_ms=5000)
    assert starts(rig) == []
    rig.run(310, brushing(rig), step_ms=500)
    assert starts(rig) == [("fsr_open", True)]


def test_a_grip_from_the_first_moment_is_not_learned_as_the_rest_level():
    rig = Rig(fsr_rest=None)
    rig.touch(3, 4, 5, 6)
    rig.readings.fsr = 3700
    rig.run(600, step_ms=1000)
    rig.touch()
    rig.readings.fsr = 1900
    rig.run(40, step_ms=1000)
    assert rig.monitor.fsr.rest == 1900


def test_an_fsr_that_was_silent_on_the_desk_is_not_found_open_after_a_first_firm_piece():
    rig = Rig(fsr_rest=None)
    rig.run(60, step_ms=1000)
    rig.touch(3, 4, 5, 6)
    rig.run(90, lambda s: setattr(rig.readings, "fsr", 800 + 2000 * (s % 4 > 2)), step_ms=500)
    rig.readings.fsr = 0
    rig.run(10)
    assert starts(rig) == []


def test_a_wire_that_was_open_while_the_rest_level_was_learned_does_not_spoil_it_for_good():
    rig = Rig(fsr_rest=None)
    rig.run(10)
    rig.readings.fsr = 1900
    rig.run(1800, step_ms=2000)
    assert (rig.monitor.fsr.rest, starts(rig)) == (1900, [])
    rig.run(1, step_ms=5)
    rig.readings.fsr = 0
    rig.run(1, step_ms=5)
    assert starts(rig) == [("fsr_open", False)]


@pytest.mark.parametrize("level", [0, 4095])
def test_half_a_second_of_an_open_or_shorted_fsr_is_logged(level):
    rig = Rig()
    rig.run(3, lambda s: setattr(rig.readings, "fsr", level if 1 <= s < 1.5 else 1900), 5)
    assert [end.duration_ms for end in rig.of(FaultEnd)] == [500]


def test_fast_tapping_is_presses_and_not_chatter():
    rig = Rig()
    rig.run(10, lambda s: setattr(rig.readings, "pressed", s % 0.25 > 0.125), step_ms=5)
    assert starts(rig) == []
    assert rig.monitor.button.presses == 40


def test_sensor_noise_a_gyro_bias_and_a_stuck_channel_are_not_use():
    rig, chance = Rig(), Random(1)
    rig.touch(7)

    def noise(_seconds):
        for axis in range(3):
            rig.readings.accel_mg[axis] = 1000 * (axis == 2) + chance.randint(-30, 30)
            rig.readings.gyro_mdps[axis] = -15_000 + chance.randint(-2000, 2000)

    rig.run(3600, noise, step_ms=1000)
    assert rig.clock.use_s == 0


def test_one_long_stall_is_recorded_but_is_no_fault():
    rig = Rig()
    rig.run(0.4, step_ms=400, work_us=400_000)
    rig.run(9.6, step_ms=5)
    *_, loop_hz, stall_ms, _, _, _ = rig.monitor.heartbeat()
    assert (starts(rig), loop_hz, stall_ms) == ([], 192, 400)


def test_unplugging_the_charger_and_running_flat_are_not_sag():
    rig = Rig()
    rig.readings.battery_mv = 4200
    rig.run(60, step_ms=1000)
    rig.run(7200, lambda s: setattr(rig.readings, "battery_mv", 4050 - int(s / 8)), step_ms=5000)
    assert starts(rig) == []


def test_a_month_of_healthy_extremes_keeps_to_the_esp32s_small_integers():
    with checked_firmware() as too_wide:
        rig = Rig()
        readings = rig.readings
        readings.battery_design_mah = readings.battery_full_mah = 20_000
        readings.battery_ma = -160

        def extremes(seconds):
            sign = 1 if math.sin(seconds) > 0 else -1
            for axis in range(3):
                readings.accel_mg[axis], readings.gyro_mdps[axis] = 8000 * sign, 2_294_000 * sign
            first = int(seconds * 0.618) % 28
            rig.touch(first, first + 1, first + 2)
            if seconds % 300 == 0:
                rig.monitor.start_again()

        rig.run(20, extremes, step_ms=5)
        rig.run(1800, extremes, step_ms=5000)
        rig.clock.uptime_s = rig.clock.use_s = 30 * 86_400
        rig.run(1800, extremes, step_ms=5000)
    assert (rig.events, too_wide) == ([], set())
