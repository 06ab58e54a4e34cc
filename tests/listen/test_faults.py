"""Faults injected into a stock stream, and where the rules put them."""

import pytest

from tests.listen.stock_stick import packed
from tstick.history.advice import wrong_gauge
from tstick.listen.summary import after_listening
from tstick_firmware.shared.records import FAULTS


def setting(address, *values):
    return lambda signals: signals.update({address: list(values)})


def channel(number, level):
    def edit(signals):
        signals["raw/capsense"][number] = level + signals["raw/fsr"][0] % 3 * bool(level)

    return edit


def railed(signals):
    signals["raw/accl"][0] = 78.45


FROZEN = setting("raw/accl", 0.5, 0.25, 9.75)
HELD_FRAME = setting("raw/capsense", 140, 410, 220, *[0] * 27)


def found(air):
    (stick,) = air.stop()
    return [(one.symptom, one.component, one.status, one.channels) for one in stick.failures]


@pytest.mark.parametrize(
    ("edit", "healthy_s", "faulty_s", "failure"),
    [
        (FROZEN, 3, 5, ("imu_frozen", "imu", "counted", ())),
        (railed, 3, 5, ("imu_range", "imu", "counted", ())),
        (HELD_FRAME, 3, 5, ("capsense_frozen", "capsense", "counted", ())),
        (channel(4, 65_000), 3, 5, ("capsense_range", "capsense", "counted", ())),
        (channel(4, 300), 3, 125, ("touch_stuck", "touchsensor", "suspected", (4,))),
        (channel(9, 0), 3, 125, ("touch_dead", "touchsensor", "suspected", (9,))),
        (setting("raw/fsr", 0), 35, 5, ("fsr_open", "fsr", "suspected", ())),
        (setting("battery/voltage", 2.1), 3, 5, ("battery_failed", "battery", "counted", ())),
    ],
)
def test_a_fault_is_found_once_and_on_the_right_component(air, edit, healthy_s, faulty_s, failure):
    air.play(healthy_s, hz=10)
    air.play(faulty_s, edit, hz=10)
    assert found(air) == [failure]


@pytest.mark.parametrize(("level", "fault"), [(4095, "fsr_short"), (0, "fsr_open")])
def test_an_fsr_at_an_end_of_its_scale_is_counted_once_the_stick_is_put_down(air, level, fault):
    air.play(35, hz=10)
    air.play(20, setting("raw/fsr", level), hz=10)
    air.play(12, setting("raw/fsr", level), hz=10, playing=False)
    (failure,) = air.stop()[0].failures
    assert (failure.symptom, failure.status) == (fault, "counted")
    assert failure.at_hours * 3600 == pytest.approx(35, abs=1.5)


@pytest.mark.parametrize(("hz", "faults"), [(200, ["fsr_short"]), (40, [])])
def test_a_jump_to_full_scale_is_a_short_only_if_no_hand_had_time_for_it(air, hz, faults):
    air.play(2, hz=hz)
    air.play(3, setting("raw/fsr", 4095), hz=hz)
    assert [fault for fault, *_ in found(air)] == faults


def test_a_stream_without_touch_does_not_say_that_no_hand_is_there(air):
    def untold(level):
        return lambda signals: {"raw/accl": signals["raw/accl"], "raw/fsr": [level]}

    air.play(2, untold(1400), hz=10, playing=False)
    air.play(400, untold(4095), hz=4, playing=False)
    air.play(2, untold(1400), hz=10, playing=False)
    (stick,) = air.stop()
    assert (stick.failures, stick.glitches) == ((), ())


def test_a_cell_that_runs_down_under_a_wrong_gauge_ends_flat_with_advice(air):
    for seconds in range(0, 1500, 5):  # the knee of a real discharge, with its bursts of Wi-Fi
        volts = 3.6 - 0.6 * (seconds / 1495) ** 2 - 0.2 * (seconds % 100 == 50)
        gauge = {"battery/percentage": [47], "battery/current": [-140], "battery/voltage": [volts]}
        air.play(5, lambda _, gauge=gauge: gauge, hz=0.2)
    (stick,) = air.stop()
    assert (stick.failures, stick.glitches, stick.runs[0].ending) == ((), (), "flat_battery")
    assert "gauge showed 47 %" in wrong_gauge(stick)[0]
    assert wrong_gauge(stick)[0] in after_listening(air.listener)


def test_the_older_format_shows_a_frozen_imu_and_a_stuck_channel(air):
    def broken(signals):
        FROZEN(signals)
        channel(20, 300)(signals)
        return packed(signals)

    air.play(3, packed, hz=10)
    air.play(125, broken, hz=10)
    assert sorted(found(air)) == [
        ("imu_frozen", "imu", "counted", ()),
        ("touch_stuck", "touchsensor", "suspected", (20,)),
    ]


def test_a_short_freeze_stays_a_glitch_although_a_gap_follows_it(air):
    air.play(3)
    air.play(1, FROZEN)
    air.wait(60)
    air.play(3)
    (stick,) = air.stop()
    assert (stick.failures, [one.symptom for one in stick.glitches]) == ((), ["imu_frozen"])


def test_a_fault_that_outlasts_a_reboot_is_one_failure(air):
    air.play(3)
    air.play(5, FROZEN)
    air.reboot()
    air.play(5, FROZEN)
    assert found(air) == [("imu_frozen", "imu", "counted", ())]


def test_one_packet_a_second_is_a_slow_stick_only_if_its_counter_says_so(air):
    air.play(3)
    air.play(20, hz=1)
    assert found(air) == []
    counts = iter(range(int(air.now_s * 200), 10**6))
    air.play(20, lambda signals: signals.update({"test/counter": [next(counts)]}), hz=1)
    assert found(air) == [("loop_slow", "esp32", "counted", ())]


def test_a_4gws_zero_volts_and_on_or_off_channels_are_healthy(air):
    def as_4gw(signals):
        signals["raw/capsense"] = [1] * 6 + [0] * 10
        signals["battery/voltage"] = signals["battery/current"] = [0.0]

    air.play(10, as_4gw)
    assert found(air) == []


def test_signals_that_a_stream_lacks_are_not_faults(air):
    air.play(40, lambda signals: {"raw/capsense": signals["raw/capsense"]}, hz=10)
    assert found(air) == []


def test_an_open_fsr_that_our_firmware_reports_needs_no_rest_level_to_have_been_heard(air):
    healthy = setting("health/faults", 0)
    told = {"raw/fsr": [0], "health/faults": [1 << FAULTS.index("fsr_open")]}
    air.play(2, healthy, hz=10)
    air.play(4, lambda signals: signals.update(told), hz=10)
    air.play(2, healthy, hz=10)
    assert found(air) == [("fsr_open", "fsr", "counted", ())]
