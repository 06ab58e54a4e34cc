"""Viper and native code, as compiled for a stick, against the same functions as plain Python."""

import json
import platform
from collections import Counter

import pytest

from tests.firmware.taping import SCRIPTS, boards_with_every_chip, record, replay_on_x64
from tests.marks import needs_micropython
from tests.virtual.emulator.bench import PROMPT, ask, compiled_firmware, needs_emulator, stick_with

pytestmark = needs_micropython
needs_x64 = pytest.mark.skipif(platform.machine() != "x86_64", reason="needs the x86-64 emitter")

BOARDS = boards_with_every_chip()
_REPLAY = """
import json, tape
def load(name):
    return json.load(open(name + ".json"))
print(tape.Tape(open("run.tape"), load("attributes")).run(load("functions")))
"""


def replay_on_xtensa(recording):
    job = recording.job | {"board": recording.job["profile"]}
    files = compiled_firmware() | {"tape.py": (SCRIPTS / "tape.py").read_bytes()}
    files["run.tape"] = recording.tape
    files["lib/main.py"] = files.pop("main.py")  # found by an import, but not at boot
    for name in ("board", "settings", "attributes", "functions"):
        files[name + ".json"] = json.dumps(job[name]).encode()
    with stick_with(files) as stick:
        assert stick.wait_until(lambda: PROMPT in stick.printed, 10)
        return ask(stick, _REPLAY)


def test_the_tapes_call_every_viper_and_native_function():
    calls = Counter()
    for board in BOARDS:
        calls.update(record(board).calls)
        if all(calls.values()):
            break
    assert len(calls) > 10
    assert [name for name, count in calls.items() if not count] == []


@needs_emulator
@pytest.mark.parametrize("board", BOARDS)
def test_xtensa_gives_the_answers_of_plain_python(board):
    recording = record(board)
    assert replay_on_xtensa(recording) == {"calls": recording.calls, "differs": None}


@needs_x64
def test_the_same_compiler_for_x64_gives_them_too_and_a_replay_notices_another_answer():
    recording = record(BOARDS[0])
    assert replay_on_x64(recording) == {"calls": recording.calls, "differs": None}
    assert replay_on_x64(recording, fsr_offset=1234)["differs"]
