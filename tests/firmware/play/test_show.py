"""The whole firmware under MicroPython, from chip models to packets, in virtual time."""

import json
import math
from itertools import pairwise
from pathlib import Path

import pytest
from pytest import approx  # noqa: PT013
from pythonosc.osc_message import OscMessage

from tests.firmware.metering import count_allocated_bytes, count_traffic
from tests.firmware.play.patch import decode
from tests.firmware.scripting import run_script
from tests.marks import needs_micropython
from tstick.files.boards import load_board

pytestmark = needs_micropython

SCRIPT = Path(__file__).parents[1] / "scripts" / "recorded_show.py"


def record(board, seconds, activity="idle", gestures=(), faults=()):
    """The bundles and the lone messages, each with its time in seconds."""
    profile = json.loads(load_board(board).to_json())
    job = {"profile": profile, "seconds": seconds, "activity": activity}
    lines = run_script(SCRIPT, job | {"gestures": gestures, "faults": faults}).splitlines()
    packets = [(float(time), bytes.fromhex(text)) for time, text in map(str.split, lines)]
    bundles = [(time, packet) for time, packet in packets if packet.startswith(b"#")]
    messages = [(time, OscMessage(packet)) for time, packet in packets if packet.startswith(b"/")]
    return bundles, messages


@pytest.fixture(scope="module", params=["5gw-trill", "5gw-enchanti", "4gw-tinypico-capsense"])
def heard(request):
    """The arguments at an address between two times of one scripted show."""
    gestures = [
        {"kind": "brush", "at_second": 0, "seconds": 1},
        {"kind": "brush", "at_second": 1.2, "seconds": 1, "amount": -1},
        {"kind": "squeeze", "at_second": 0.5, "seconds": 0.5, "amount": 1},
        {"kind": "turn", "at_second": 0.5, "amount": -90},
        {"kind": "jab", "at_second": 2, "amount": 7, "axis": "y"},
        {"kind": "double_tap", "at_second": 2.3},
    ]
    bundles = [
        (time, decode(packet)) for time, packet in record(request.param, 3.5, "idle", gestures)[0]
    ]

    def between(address, start, end):
        return [b[address] for time, b in bundles if start < time < end and address in b]

    return between


def test_scripted_gestures_have_the_right_signs_and_sizes(heard):
    # A steady brush tends to 0.15 / (1 - 0.8). A slow one fades between channels.
    assert 0.14 < max(heard("instrument/brush", 0.1, 0.9))[0] < 0.76
    assert -0.76 < min(heard("instrument/brush", 1.3, 2.1))[0] < -0.14
    assert min(heard("instrument/brush", 0.1, 0.9))[0] >= 0
    assert max(heard("instrument/rub", 1.3, 2.1))[0] > 0.14

    # The model's hardest squeeze is on the rail within 0.1 s.
    assert max(heard("instrument/squeeze", 0, 0.45)) == [0]
    assert min(heard("instrument/squeeze", 0.62, 0.95)) == approx([1], abs=0.01)

    # A quarter turn clockwise in one second, on a level desk.
    assert heard("raw/gyro", 0.9, 1)[0] == approx([0, 0, -math.pi / 2], abs=0.05)
    assert heard("ypr", 0.4, 0.5)[0] == approx([0, 0, math.pi / 2], abs=0.06)
    assert heard("ypr", 1, 1.1)[0] == approx([math.pi / 4, 0, math.pi / 2], abs=0.06)
    assert heard("ypr", 1.55, 1.6)[0] == approx([math.pi / 2, 0, math.pi / 2], abs=0.06)

    # 7 g over a 150 ms cycle changes by 5.7 g in 20 ms, and by 7 g in an LSM9DS1's 25 ms.
    assert not heard("instrument/jabxyz", 0, 2)
    jabs = heard("instrument/jabxyz", 2, 2.3)
    assert 5 < max(abs(y) for _, y, _ in jabs) < 7.2
    assert {(x, z) for x, _, z in jabs} == {(0, 0)}

    assert heard("instrument/button/count", 2.3, 3.5) == [[1], [2], [0]]
    assert heard("instrument/button/dtap", 2.3, 3.5) == [[1]]
    assert not heard("raw/fsr", 2.9, 3.5)  # asleep


@pytest.mark.parametrize(
    ("fault", "others"),
    [
        ("imu_absent", ["raw/capsense", "raw/fsr"]),
        ("imu_frozen", ["raw/capsense", "raw/fsr"]),
        ("magnetometer_absent", ["raw/accl", "orientation", "raw/capsense", "raw/fsr"]),
        ("capsense_absent", ["raw/accl", "orientation", "raw/fsr"]),
        ("gauge_absent", ["raw/accl", "raw/capsense", "raw/fsr"]),
        ("fsr_short", ["raw/accl", "raw/capsense"]),
        ("bus_down", ["raw/fsr"]),
    ],
)
def test_with_one_sensor_dead_the_others_keep_their_rate_and_the_patch_is_told(fault, others):
    bundles, messages = record("5gw-trill", 6, "play", faults=[{"kind": fault, "at_second": 0.5}])
    told_s, message = messages[0]
    assert (message.params, told_s) == ([fault, 1], approx(1, abs=0.5))

    for second in range(6):
        packets = [packet for time, packet in bundles if second <= time < second + 1]
        assert len(packets) >= 198
        for address in others:
            values = [_message_bytes(packet, address) for packet in packets]
            assert sum(a != b for a, b in pairwise(values)) >= 100, (address, second)


def _message_bytes(packet, address):
    """Decoding every message of every bundle would take most of this file's time."""
    start = packet.index(f"/TStick_000/{address}".encode())
    return packet[start : start + int.from_bytes(packet[start - 4 : start])]


def test_a_serial_sync_leaves_the_rate_as_it_was():
    traffic = count_traffic("5gw-trill", 300, syncing=True)
    assert traffic["synced_bytes"] > 8000
    assert traffic["bundles"] / traffic["elapsed_us"] * 1e6 >= 190


def test_the_bus_is_busy_for_half_a_pass_at_most():
    assert count_traffic("5gw-trill", 120)["longest_bus_us"] <= 2500


def test_a_pass_in_full_play_allocates_next_to_nothing():
    # A bundle of a size not sent before takes one view, of 32 bytes.
    assert count_allocated_bytes("5gw-trill", 40) <= 10 * 32
