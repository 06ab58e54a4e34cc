"""Each case is a function in a script that runs under the real MicroPython interpreter."""

import json
import re
from functools import cache
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.firmware.narrow_integers import checked_firmware
from tests.firmware.scripting import run_script
from tests.marks import needs_micropython
from tstick.files.boards import board_names, load_board
from tstick_firmware.drivers.chip import Chip
from tstick_firmware.shared.readings import Readings

pytestmark = needs_micropython

DRIVERS = Path(__file__).parents[1] / "scripts" / "driver_cases.py"
MODELS = Path(__file__).parents[1] / "scripts" / "chip_model_cases.py"


def cases(script):
    return re.findall(r"^def test_(\w+)", script.read_text(encoding="utf-8"), re.MULTILINE)


@cache
def tracebacks(script):
    profiles = {name: json.loads(load_board(name).to_json()) for name in board_names()}
    return json.loads(run_script(script, profiles, heap_kb=16_384))


@pytest.mark.parametrize("case", cases(DRIVERS))
def test_drivers(case):
    traceback = tracebacks(DRIVERS)[f"test_{case}"]
    assert not traceback, traceback


@pytest.mark.parametrize("case", cases(MODELS))
def test_chip_models(case):
    traceback = tracebacks(MODELS)[f"test_{case}"]
    assert not traceback, traceback


@pytest.mark.parametrize("word", [b"\x80\x00", b"\x00\x80", b"\x7f\xff", b"\xff\x7f", b"\xff\xff"])
def test_the_widest_words_scale_within_the_esp32s_integers(word):
    def answer(_address, _register, buffer):
        buffer[:] = (word * 6)[: len(buffer)]

    bus = SimpleNamespace(i2c=SimpleNamespace(readfrom_mem_into=answer))
    with checked_firmware() as too_wide:
        icm, lsm, max17 = (
            import_module(f"tstick_firmware.drivers.{name}")
            for name in ("icm20948", "lsm9ds1", "max17")
        )
        for driver in (icm.Icm20948, icm.Ak09916, lsm.Lsm9ds1, lsm.Lsm9ds1Magnetometer):
            driver(bus, 0).read(Readings(0, 0))
        max17.Max17(bus, 0, 20_000).read(Readings(0, 0))
    assert not too_wide


def test_a_stranger_on_the_bus_has_an_errno_under_cpython_too():
    chip = Chip(SimpleNamespace(read_byte=lambda _address, _register: 0), 0x68)
    with pytest.raises(OSError, match="no such chip") as refusal:
        chip._expect(0, 0xEA)
    assert refusal.value.errno == 19
