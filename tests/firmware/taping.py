"""Every viper and native function, and a tape of what each answers as plain Python."""

import ast
import json
import re
import struct
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from tests.firmware.scripting import run_script
from tstick.bundled import FIRMWARE_PACKAGE
from tstick.device.flashing.compiler import compile_firmware
from tstick.files.boards import board_names, load_board
from tstick_firmware.shared import frames, protocol

SCRIPTS = Path(__file__).parent / "scripts"
PASSES = 400

_compiled = cache(compile_firmware)
_DECORATOR = re.compile(r"@micropython\.(viper|native)")
_SETTINGS = {"wifi_ssid": "x", "osc_targets": [["127.0.0.1", 1], ["127.0.0.1", 2]]}
_EXTREME_SETTINGS = (
    {},
    {"fsr_offset": 0, "touch_noise": 0, "jab_threshold": 0, "gyro_bias_mdps": [50_000] * 3},
    {"fsr_offset": 4094, "touch_noise": 255, "jab_threshold": 100, "gyro_bias_mdps": [-50_000] * 3},
)


def machine_code_functions():
    """Each as its module, its path in that module, and its emitter."""
    found = []
    for source in sorted(FIRMWARE_PACKAGE.rglob("*.py")):
        module = ".".join(source.relative_to(FIRMWARE_PACKAGE.parent).with_suffix("").parts)
        found += [[module, *one] for one in _decorated(ast.parse(source.read_bytes()), [])]
    return found


def _decorated(node, path):
    for child in ast.iter_child_nodes(node):
        inner = [*path, child.name] if isinstance(child, ast.ClassDef | ast.FunctionDef) else path
        for decorator in getattr(child, "decorator_list", ()):
            if emitter := _DECORATOR.fullmatch("@" + ast.unparse(decorator)):
                yield inner, emitter[1]
        yield from _decorated(child, inner)


def boards_with_every_chip():
    chosen, seen = [], set()
    for name in board_names():
        board = load_board(name)
        chips = {part.chip for part in (board.imu, board.touch, board.battery)}
        if chips - seen:
            chosen.append(name)
            seen |= chips
    return chosen


@dataclass(frozen=True)
class Recording:
    """`job` has the profile, settings and attributes that a replay needs."""

    job: dict
    tape: bytes
    calls: dict


@cache
def record(board):
    seed = board_names().index(board)
    job = {
        "profile": json.loads(load_board(board).to_json()),
        "settings": _SETTINGS | _EXTREME_SETTINGS[seed % len(_EXTREME_SETTINGS)],
        "functions": machine_code_functions(),
        "requests": _requests(),
        "passes": PASSES,
        "seed": seed,
    }
    plain = {
        str(path.relative_to(FIRMWARE_PACKAGE.parent)): _DECORATOR.sub("", path.read_text("utf-8"))
        for path in FIRMWARE_PACKAGE.rglob("*.py")
    }
    (result, attributes), tape = _run({name: text.encode() for name, text in plain.items()}, job)
    return Recording(job | {"attributes": attributes}, tape, result["calls"])


def replay_on_x64(recording, **settings):
    """How often each function was called, and the first call that differs."""
    job = recording.job | {"settings": recording.job["settings"] | settings}
    return _run(_compiled("x64"), job, recording.tape)[0][0]


def _run(firmware, job, tape=b""):
    with tempfile.TemporaryDirectory() as folder:
        for name, content in (firmware | {"tape": tape}).items():
            path = Path(folder, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        job = job | {"firmware": folder, "tape": f"{folder}/tape"}
        said = run_script(SCRIPTS / "taped_playing.py", job, heap_kb=1024)
        return json.loads(said), Path(job["tape"]).read_bytes()


def _requests():
    hello = struct.pack(protocol.HEADER, protocol.HELLO, 2**32 - 1)
    read = struct.pack(protocol.HEADER, protocol.READ, 0)
    read += struct.pack(protocol.READ_REQUEST, b"U" * 8, 0, protocol.MAX_READ_BYTES)
    return [frames.encode(frames.REQUEST, request).decode() for request in (hello, read)]
