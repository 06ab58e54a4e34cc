"""Viper and native code, as compiled for a stick, against the same functions as plain Python."""

from collections import Counter

import pytest

from tests.firmware.taping import SCRIPTS, boards_with_every_chip, record
from tests.marks import needs_micropython
from tests.virtual.emulator.bench import ask, compiled_firmware, needs_emulator, stick_with

pytestmark = needs_micropython

_REPLAY = """
import json, tape
print(tape.Tape(open("run.tape"), False).run(json.load(open("functions.json"))))
"""


def replay(files):
    files = compiled_firmware() | {"tape.py": (SCRIPTS / "tape.py").read_bytes()} | files
    files["lib/main.py"] = files.pop("main.py")  # found by an import, but not at boot
    with stick_with(files) as stick:
        assert stick.wait_until(lambda: b">>> " in stick.printed, 10)
        return ask(stick, _REPLAY)


def test_the_tapes_call_every_viper_and_native_function():
    calls = Counter()
    for board in boards_with_every_chip():
        calls.update(record(board)[1])
    assert len(calls) > 10
    assert [name for name, count in calls.items() if not count] == []


@needs_emulator
@pytest.mark.parametrize("board", boards_with_every_chip())
def test_xtensa_gives_the_answers_of_plain_python(board):
    files, calls = record(board)
    assert replay(files) == {"calls": calls, "differs": None}


@needs_emulator
def test_a_replay_notices_another_answer():
    files, _ = record(boards_with_every_chip()[0])
    settings = files["settings.json"][:-1] + b', "fsr_offset": 1234}'
    assert replay(files | {"settings.json": settings})["differs"]
