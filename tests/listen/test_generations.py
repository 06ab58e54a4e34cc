"""Made-up streams of each stock generation, and OSC from other things."""

import pytest

from tests.listen import old_sticks
from tests.listen.old_sticks import CHANNELS, G, fw19031, fw19111, fw200422
from tests.listen.stock_stick import Air, bundle, message, signals_at
from tstick.listen.listener import Listener
from tstick.listen.summary import after_listening

each_generation = pytest.mark.parametrize("firmware", CHANNELS, ids=lambda one: one.__name__)


def play(air, firmware, seconds, edit=None, playing=True, sender="192.0.2.7", hz=10):
    for _ in range(round(seconds * hz)):
        now = signals_at(air.now_s, playing, CHANNELS[firmware])
        for packet in firmware(now | (edit(now) if edit else {})):
            air.send(packet, sender)
        air.wait(1 / hz)


def raised(air):
    return [fault for stick in air.listener.sticks for _, fault, *_ in stick.raised]


@each_generation
def test_healthy_playing_is_logged_and_raises_nothing(air, firmware):
    play(air, firmware, 140)
    (stick,) = air.stop()
    assert stick.use_hours * 3600 == pytest.approx(140, abs=2)
    assert (raised(air), air.listener.other_addresses) == ([], [])


@each_generation
def test_signals_arrive_in_the_drivers_units(air, firmware):
    levels = [0] * CHANNELS[firmware]
    levels[1] = levels[-2] = 300
    moment = {"raw/accl": [0.0, 3 * G, 0.0], "raw/gyro": [0.0, 0.0, 1.0], "raw/capsense": levels}
    play(air, firmware, 5, playing=False)
    play(air, firmware, 0.1, lambda _: moment | {"raw/fsr": [4095]})
    readings = air.listener.sticks[0].run.readings
    assert readings.accel_mg[1] == pytest.approx(3000, rel=0.03)
    assert readings.gyro_mdps[2] == pytest.approx(57_296, abs=1)
    assert readings.fsr == (2195 if firmware is old_sticks.fw220929 else 4095)
    assert [bool(level) for level in readings.touch[: len(levels)]] == list(map(bool, levels))


@each_generation
def test_a_stick_on_a_desk_is_not_in_use(air, firmware):
    play(air, firmware, 10, playing=False)
    assert (air.stop()[0].use_hours, raised(air)) == (0, [])


@each_generation
def test_a_frozen_imu_is_found(air, firmware):
    play(air, firmware, 3)
    play(air, firmware, 4, lambda _: {"raw/accl": [0.5, 0.25, 9.75], "raw/gyro": [0.0] * 3})
    assert [one.symptom for one in air.stop()[0].failures] == ["imu_frozen"]


def test_a_grip_across_two_touch_boards_is_one_hand(air):
    def gripped(_):
        finger = [300 * (strip == int(air.now_s) % 9) for strip in range(13)]
        return {"raw/capsense": finger + [300] * 6 + [0] * 13}

    play(air, fw200422, 130, gripped)
    air.stop()
    assert raised(air) == []


def test_an_fsr_below_its_offset_is_not_open(air):
    play(air, fw19111, 320, lambda _: {"raw/fsr": [1500]}, hz=5)
    air.stop()
    assert raised(air) == []


def test_squeezes_do_not_accuse_a_touch_board_that_is_not_heard(air):
    air.play(90, lambda signals: {key: signals[key] for key in ("raw/fsr", "raw/accl")}, hz=10)
    assert (air.stop()[0].use_hours > 0, raised(air)) == (True, [])


def test_nameless_sticks_are_told_apart_by_address_and_can_be_named(air, tstick):
    for sender in ("192.0.2.7", "192.0.2.8"):
        play(air, fw19111, 3, sender=sender)
    assert [stick.name for stick in air.stop()] == ["Stick_at_192.0.2.7", "Stick_at_192.0.2.8"]
    tstick("instrument", "Stick_at_192.0.2.7", "--name", "Red")
    later = Air(air.store)
    later.wait(100)
    play(later, fw19111, 3)
    later.stop()
    later.listener = Listener(air.store, {"192.0.2.99": "Red"})
    later.wait(100)
    play(later, fw19111, 3, sender="192.0.2.99")
    assert {one.name: len(one.runs) for one in later.stop()} == {"Red": 3, "Stick_at_192.0.2.8": 1}


def test_a_serial_number_names_the_log_that_was_already_begun(air):
    play(air, fw19031, 5)
    air.send(message("/information", [193, 19031]).dgram, "192.0.2.7")
    play(air, fw19031, 1)
    assert [stick.name for stick in air.stop()] == ["TStick_193"]


def test_other_osc_is_reported_by_its_addresses(air):
    for _ in range(10):
        air.send(bundle("mixer", {"battery": [50], "fader/\x1b1": [0.5]}))
        air.send(message("/info", [7]).dgram)
    assert air.stop() == ()
    said = " ".join(after_listening(air.listener))
    assert "not a T-Stick's: /mixer/battery, /mixer/fader/?1, /info." in said
    assert "firewall" not in said
