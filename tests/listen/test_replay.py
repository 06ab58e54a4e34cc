"""`tstick listen --replay`: what it finds, and that nothing is counted twice or lost."""

import itertools
import os
import re
import socket
import subprocess
import sys
import time
from datetime import date

import pytest

from tests.listen import capture_files as files
from tests.listen.capture_files import BEGAN_S, WRITERS, session
from tests.listen.old_sticks import fw19111, one_by_one
from tests.listen.stock_stick import bundle, signals_at
from tstick.history.derive import derive_history
from tstick.listen.captures.recognise import open_capture
from tstick.store import read_evidence

DAY_S = 86_400


def freezing(at_s, signals):
    frozen = {"raw/accl": [0.5, 0.25, 9.75]} if 50 <= at_s < 55 else {}
    return [bundle("TStick_501", signals | frozen)]


def draining(volts):
    def edit(at_s, _):
        signals = {"battery/soc": [60], "battery/voltage": [volts - at_s / 1e4]}
        return one_by_one(signals | {"battery/current": [-150]}, "/TStick_500")

    return edit


PACKETS = session(100, freezing)


@pytest.fixture
def replay(tstick, tmp_path):
    numbers = itertools.count()

    def run(write, packets, *options, saved_s=None):
        path = write(tmp_path / f"capture-{next(numbers)}", packets)
        saved_s = saved_s or packets[-1].at_s + 5
        os.utime(path, (saved_s, saved_s))
        return tstick("listen", "--replay", path, *options).output

    return run


@pytest.fixture
def stick(store_path):
    def only():
        (found,) = derive_history(read_evidence(store_path)).instruments
        return found

    return only


def heard_s(stick):
    return pytest.approx(stick.powered_hours * 3600, abs=3)


@pytest.mark.parametrize("first", WRITERS, ids=lambda one: one.__name__)
def test_a_session_counts_once_in_whichever_form_it_comes_again(replay, stick, store_path, first):
    assert "(imu_frozen)" in replay(first, PACKETS)
    before = read_evidence(store_path)
    for write in (first, WRITERS[WRITERS.index(first) - 1]):
        assert "Nothing was new" in replay(write, PACKETS, saved_s=BEGAN_S + 200 * DAY_S)
    assert read_evidence(store_path) == before
    (failure,) = stick().failures
    assert (failure.symptom, heard_s(stick())) == ("imu_frozen", 100)
    assert stick().last_seen.timestamp() == pytest.approx(PACKETS[-1].at_s, abs=0.01)


def test_a_log_whose_day_was_guessed_wrongly_is_known_in_a_dated_capture(replay, stick):
    replay(files.protokol, PACKETS[:800], saved_s=BEGAN_S + 30 * DAY_S)
    replay(files.pcap, PACKETS)
    assert (heard_s(stick()), len(stick().failures)) == (100, 1)


@pytest.mark.parametrize("write", [files.pcap, files.protokol])
@pytest.mark.parametrize(
    "parts",
    [((0, 700), (300, 1000)), ((300, 1000), (0, 700)), ((400, 700), (0, 1000))],
    ids=["onwards", "backwards", "around"],
)
def test_overlapping_captures_add_up_to_the_session(replay, stick, write, parts):
    replay(write, PACKETS[slice(*parts[0])])
    said = replay(write, PACKETS[slice(*parts[1])], saved_s=BEGAN_S + 3 * DAY_S)
    assert "Part of this capture" in said
    assert (heard_s(stick()), len(stick().failures)) == (100, 1)


def test_a_capture_that_holds_itself_twice_counts_once(replay, stick):
    replay(files.pcap, PACKETS * 2)
    assert (heard_s(stick()), len(stick().runs)) == (100, 1)


def test_the_same_playing_on_another_day_counts_again(replay, stick):
    replay(files.pcap, PACKETS)
    replay(files.pcap, session(100, freezing, BEGAN_S + DAY_S))
    assert heard_s(stick()) == 200


def test_a_battery_log_gives_powered_hours_and_accuses_nothing(replay, stick):
    said = replay(files.protokol, session(900, draining(3.9), hz=0.5), "--date", "2024-02-29")
    assert "no fault seen" in said
    found = stick()
    assert (heard_s(found), found.use_hours, found.battery_percent) == (900, 0, 60)
    assert found.runs[0].began.earliest.astimezone().date() == date(2024, 2, 29)


def test_different_logs_of_one_time_of_day_are_both_kept(replay, stick):
    for volts in (3.9, 3.95, 3.9, 3.95):
        replay(files.protokol, session(300, draining(volts), hz=1))
    assert heard_s(stick()) == 598


def test_a_log_too_steady_for_marks_is_known_by_its_first_moment(replay, stick):
    steady = session(60, lambda *_: one_by_one({"battery/soc": [60]}, "/TStick_500"), hz=1)
    replay(files.protokol, steady)
    assert "Nothing was new" in replay(files.protokol, steady, saved_s=BEGAN_S + 9 * DAY_S)


def test_a_nameless_stick_counts_once_under_any_name(replay, stick):
    packets = session(40, lambda _, signals: fw19111(signals))
    assert "no fault seen" in replay(files.oscdump, packets, "--name", "Red")
    assert "Nothing was new" in replay(files.pcap, packets)
    assert (stick().name, heard_s(stick())) == ("Red", 40)


@pytest.mark.skipif(sys.platform == "win32", reason="terminating there is a kill")
def test_what_was_recorded_while_listening_is_not_counted_again(tstick, tmp_path, store_path):
    path, sent = tmp_path / "show.capture", [bundle("TStick_501", signals_at(n)) for n in range(20)]
    command = [sys.executable, "-m", "tstick", "listen", "--bind", "0", "--record", path]
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process,
        socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as port,
    ):
        try:
            address = "127.0.0.1", int(re.search(r":(\d+)", process.stdout.readline())[1])
            for packet in sent:
                port.sendto(packet, address)
                time.sleep(0.02)
            deadline = time.monotonic() + 60
            while path.stat().st_size < sum(map(len, sent)) + 24 * len(sent):
                assert time.monotonic() < deadline
                time.sleep(0.02)
        finally:
            process.terminate()
        assert "Recorded 20 packets" in process.stdout.read()
    assert [packet.data for packet in open_capture(path).packets()] == sent
    before = read_evidence(store_path)
    assert "Nothing was new" in tstick("listen", "--replay", path).output
    assert read_evidence(store_path) == before
    assert "exists already" in tstick("listen", "--bind", "0", "--record", path, fails=True).output


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"hours,failed\n1,0\n", "is not a capture"),
        (b"tstick capture 2\n", "newer release"),
        (b"00000000.00000000 /raw/fsr f 0.5\n", "without a time"),
        (b"eed365f3.35ce5b42 /mixer/fader f 0.5\n", "not a T-Stick's: /mixer/fader"),
        (b"\xd4\xc3\xb2\xa1" + bytes(16) + b"\x7f\0\0\0" + bytes(16), "link type 127"),
    ],
)
def test_a_file_with_no_stick_in_it_is_explained(tstick, tmp_path, content, cause):
    (path := tmp_path / "capture").write_bytes(content)
    assert cause in tstick("listen", "--replay", path, fails=True).output


def test_a_replay_takes_no_network_option(tstick):
    assert (
        "leave out --libmapper" in tstick("listen", "--replay=x", "--libmapper", fails=True).output
    )
