"""Hours, runs and endings, from streams in virtual time."""

from datetime import timedelta
from itertools import pairwise

import pytest

from tests.listen.stock_stick import EVENING, Air, bundle, message, packed, signals_at
from tstick.domain.events import Battery, Boot
from tstick.errors import TStickError
from tstick.history.derive import derive_history


def seconds(hours):
    return pytest.approx(hours * 3600, abs=1.5)


def test_a_healthy_stream_gives_one_run_with_its_hours_rate_and_battery(air):
    air.play(70)
    (stick,) = air.stop()
    (run,) = stick.runs
    assert (stick.name, stick.failures, stick.glitches) == ("TStick_501", (), ())
    assert seconds(stick.use_hours) == 70
    assert (run.loop_hz, run.longest_stall_ms, stick.battery_percent) == (200, 4, 80)
    assert abs(run.began.earliest - EVENING) < timedelta(seconds=0.1)
    (log,) = air.store.evidence().logs
    cells = [(one.voltage_mv, one.current_ma) for one in log.events if type(one) is Battery]
    assert (log.source.origin, cells) == ("listen", [(3970, -160)])


def test_a_stick_on_a_desk_is_powered_but_not_in_use(air):
    air.play(40, playing=False)
    (stick,) = air.stop()
    assert (stick.use_hours, stick.failures) == (0, ())
    assert seconds(stick.powered_hours) == 40


def test_a_gap_is_neither_a_reboot_nor_a_failure_nor_hours(air):
    air.play(10)
    air.wait(600)
    air.play(10)
    (stick,) = air.stop()
    assert (len(stick.runs), stick.failures, stick.glitches) == (1, (), ())
    assert seconds(stick.use_hours) == 20
    assert abs(stick.last_seen - EVENING - timedelta(seconds=620)) < timedelta(seconds=0.1)


@pytest.mark.parametrize(
    ("last_heard", "ending"),
    [
        ({}, "unknown"),
        ({"instrument/button/count": [2]}, "sleep"),
        ({"battery/percentage": [2.0]}, "flat_battery"),
    ],
)
@pytest.mark.parametrize("off_s", [0, 8])
def test_a_restarted_counter_is_a_reboot_and_never_a_failure(air, last_heard, ending, off_s):
    air.play(5)
    air.play(0.2, lambda signals: signals.update(last_heard))
    air.reboot(off_s)
    air.play(5)
    (stick,) = air.stop()
    assert ([run.ending for run in stick.runs], stick.failures) == ([ending, None], ())
    assert seconds(stick.powered_hours) == 10


@pytest.mark.parametrize("top", [2**30, 2**31])
def test_a_counter_that_wraps_is_no_reboot(air, top):
    def wrap(signals):
        count = signals["test/counter"][0] + top - 400
        signals["test/counter"] = [count % top - (top if top == 2**31 and count >= top else 0)]

    air.play(5, wrap)
    assert len(air.stop()[0].runs) == 1


def test_packets_out_of_order_or_repeated_are_no_reboot_and_no_loss(air):
    for number in (1000, 1001, 1003, 1002, 1004, 1004, 1005):
        air.send(bundle("TStick_501", signals_at(number / 200)))
        air.wait(0.005)
    assert len(air.stop()[0].runs) == 1
    assert air.listener.sticks[0].lost == 0


def test_sticks_are_followed_apart_and_other_osc_makes_none(air):
    for tick in range(100):
        air.send(bundle("TStick_501", signals_at(tick / 20)))
        air.send(bundle("TStick_7", signals_at(100 + tick / 20, playing=False)))
        air.send(bundle("mixer", {"battery": [50], "fader/1": [0.5]}))
        air.wait(0.05)
    used = {stick.name: stick.use_hours > 0 for stick in air.stop()}
    assert used == {"TStick_501": True, "TStick_7": False}


def test_two_sticks_with_one_name_do_not_look_like_reboots(air):
    for tick in range(100):
        air.send(bundle("TStick_001", signals_at(tick / 20)), "127.0.0.2")
        air.send(bundle("TStick_001", signals_at(900 + tick / 20)), "127.0.0.3")
        air.wait(0.05)
    assert [stream.run.clock.run for stream in air.listener.sticks] == [1, 1]


def test_the_older_format_is_read_from_lone_messages(air):
    for tick in range(200):
        for address, values in packed(signals_at(tick / 20)).items():
            air.send(message(f"/TStick_173/{address}", values).dgram)
        air.wait(0.05)
    air.send(message("/TStick_173/raw/capsense", [0b101, 0, 0, 0b1000_0000]).dgram)
    touch = air.listener.sticks[0].run.readings.touch
    assert [channel for channel, level in enumerate(touch) if level] == [13, 15, 16]
    (stick,) = air.stop()
    assert (stick.battery_percent, stick.failures, stick.glitches) == (64, (), ())
    assert seconds(stick.use_hours) == 10


def test_a_kill_at_any_moment_loses_under_a_minute(air):
    for _ in range(14):
        air.play(7, hz=10)
        (stick,) = derive_history(air.store.evidence()).instruments
        assert 0 <= air.now_s - stick.use_hours * 3600 < 32


def test_a_store_that_fails_for_a_while_loses_and_doubles_nothing(air, monkeypatch):
    def refuse(*_):
        raise TStickError("The disk is full.")

    air.play(5)
    with monkeypatch.context() as broken:
        broken.setattr(air.store, "add_sighting", refuse)
        air.play(30.2)
        air.reboot()
        air.play(5.2)
        assert air.listener.store_problem == "The disk is full."
    (stick,) = air.stop()
    assert (len(stick.runs), air.listener.store_problem) == (2, "")
    assert seconds(stick.powered_hours) == 40


def test_two_listeners_to_one_stick_count_its_hours_once(air):
    air.play(20.2, hz=10)
    air.stop()
    second = Air(air.store)
    second.play(20.2, hz=10)
    assert seconds(second.stop()[0].use_hours) == 20


def ours(run, uptime_s, chip_id="246f28aabbcc"):
    identity = [chip_id, "00112233aabbccdd", run, uptime_s]
    return lambda signals: signals.update({"health/stick": identity, "health/faults": [0]})


def test_each_run_of_our_firmware_is_tied_to_its_own_log_although_the_counter_went_on(air):
    air.play(1)
    air.play(3, ours(run=7, uptime_s=501))
    air.wait(60)
    air.play(3, ours(run=8, uptime_s=40))
    air.stop()
    (log,) = air.store.evidence().logs
    links = [after for before, after in pairwise(log.events) if type(before) is Boot]
    assert [(link.run, link.uptime_s) for link in links] == [(7, 500), (8, 40)]
    assert log.source.chip_id == "246f28aabbcc"


def test_a_stick_that_is_flashed_while_listened_to_keeps_its_past(air):
    air.play(10.2)
    air.reboot(120)
    air.play(10.2, ours(run=1, uptime_s=3))
    (stick,) = air.stop()
    assert stick.key == "246f28aabbcc"
    assert seconds(stick.powered_hours) == 20
