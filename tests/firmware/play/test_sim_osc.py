"""`tstick sim --osc` in real time, heard by python-osc's own server as a patch would hear it."""

import math
import subprocess
import sys
import time
from collections import defaultdict
from pathlib import Path

from pytest import approx  # noqa: PT013
from pythonosc.dispatcher import Dispatcher
from pythonosc.osc_server import BlockingOSCUDPServer

SCENARIO = Path(__file__).parents[3] / "docs" / "examples" / "scenarios" / "gestures.toml"
TYPES = {
    "raw/fsr": "i",
    "raw/capsense": "i" * 30,
    "raw/accl": "fff",
    "raw/gyro": "fff",
    "raw/magn": "fff",
    "orientation": "ffff",
    "ypr": "fff",
    "instrument/squeeze": "f",
    "instrument/touch/discrete": "i" * 30,
    **{f"instrument/touch/{zone}": "f" for zone in ("all", "top", "middle", "bottom")},
    "instrument/brush": "f",
    "instrument/multibrush": "ffff",
    "instrument/rub": "f",
    "instrument/multirub": "ffff",
    "instrument/shakexyz": "fff",
    "instrument/jabxyz": "fff",
    "instrument/button/count": "i",
    "instrument/button/tap": "i",
    **{f"battery/{name}": "f" for name in ("percentage", "voltage", "current", "timetoempty")},
    "test/counter": "i",
    "test/looptime": "i",
    "health/faults": "i",
    "health/stick": "ssii",
}


def listen(flash):
    """Listen until every address has come, and 400 bundles in a row at 100 a second."""
    heard, arrivals = defaultdict(list), []

    def note(address, *arguments):
        heard[address.removeprefix("/TStick_501/")].append(arguments)
        if address.endswith("test/counter"):
            arrivals.append(time.monotonic())

    dispatcher = Dispatcher()
    dispatcher.set_default_handler(note)
    with BlockingOSCUDPServer(("127.0.0.1", 0), dispatcher) as server:
        server.timeout = 1
        target = f"127.0.0.1:{server.server_address[1]}"
        command = [sys.executable, "-m", "tstick", "sim", SCENARIO, "--flash", flash]
        with subprocess.Popen([*command, "--osc", target], stdout=subprocess.DEVNULL) as sim:
            try:
                deadline, rate = time.monotonic() + 120, 0
                while not (heard.keys() >= TYPES.keys() and rate >= 100):
                    assert sim.poll() is None
                    assert time.monotonic() < deadline, (rate, TYPES.keys() - heard.keys())
                    server.handle_request()
                    if len(arrivals) > 400:
                        rate = 400 / (arrivals[-1] - arrivals[-401])
            finally:
                sim.terminate()
    return heard


def test_python_osc_hears_every_address_in_its_type_and_unit_100_times_a_second(tmp_path):
    heard = listen(tmp_path / "stick.bin")
    for address, messages in heard.items():
        types = {"".join(type(value).__name__[0] for value in message) for message in messages}
        assert types == {TYPES[address]}, address

    def span(address):
        values = [value for message in heard[address] for value in message]
        return min(values), max(values)

    def median(address, measure):
        values = sorted(measure(*message) for message in heard[address])
        return values[len(values) // 2]

    assert median("raw/accl", math.hypot) == approx(9.81, abs=0.3)
    assert min(z for _, _, z in heard["raw/gyro"]) == approx(-math.pi / 2, abs=0.1)
    assert median("raw/magn", math.hypot) == approx(math.hypot(18, 50), abs=2)
    assert median("orientation", math.hypot) == approx(1, abs=0.001)
    assert median("ypr", lambda yaw, pitch, roll: roll) == approx(math.pi / 2, abs=0.1)
    assert 2.5 < median("instrument/shakexyz", lambda x, y, z: z) < 5.5
    assert 5 < max(map(abs, span("instrument/jabxyz"))) < 16
    assert span("raw/fsr") == approx((1900, 4095), abs=20)
    assert span("instrument/squeeze") == approx((0, 1), abs=0.01)
    assert 100 < span("raw/capsense")[1] <= 511
    assert span("instrument/touch/discrete") == (0, 1)
    assert span("instrument/touch/all") == approx((0, 2 / 30), abs=0.001)
    assert 0.14 < span("instrument/brush")[1] < 0.76
    assert span("instrument/button/tap")[1] == 1
    assert 50 < median("battery/percentage", float) <= 100
    assert 3.7 < median("battery/voltage", float) <= 4.2
    assert -500 < median("battery/current", float) < -50
    assert 2 < median("battery/timetoempty", float) < 40
    assert 1000 < median("test/looptime", int) < 5000
    assert span("health/faults") == (0, 0)
