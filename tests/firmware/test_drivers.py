"""Each case is a function in a script that runs under the real MicroPython interpreter."""

import json
import re
from functools import cache
from pathlib import Path

import pytest

from tstick.files.boards import board_names, load_board
from tstick.virtual.interpreter import has_micropython, run_script

pytestmark = pytest.mark.skipif(not has_micropython(), reason="needs the MicroPython interpreter")

DRIVERS = Path(__file__).parent / "scripts" / "driver_cases.py"
MODELS = Path(__file__).parent / "scripts" / "chip_model_cases.py"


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
