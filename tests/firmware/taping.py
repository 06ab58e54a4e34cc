"""Every viper and native function, and a tape of what each answers as plain Python."""

import ast
import json
import re
import shutil
import struct
import tempfile
from functools import cache
from pathlib import Path

from tests.firmware.scripting import run_script
from tstick.bundled import FIRMWARE_PACKAGE
from tstick.files.boards import board_names, load_board
from tstick_firmware.shared import frames, protocol

SCRIPTS = Path(__file__).parent / "scripts"
PASSES = 400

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
        chips = {part.chip for part in (board.imu, board.touch, board.battery, board.led)}
        if chips - seen:
            chosen.append(name)
            seen |= chips
    return chosen


@cache
def record(board):
    """The files that a replay needs, and how often each function was called."""
    seed = board_names().index(board)
    profile = json.loads(load_board(board).to_json())
    settings = _SETTINGS | _EXTREME_SETTINGS[seed % len(_EXTREME_SETTINGS)]
    functions = machine_code_functions()
    with tempfile.TemporaryDirectory() as folder:
        plain = shutil.copytree(FIRMWARE_PACKAGE, Path(folder, FIRMWARE_PACKAGE.name))
        for path in plain.rglob("*.py"):
            path.write_text(_DECORATOR.sub("", path.read_text("utf-8")), "utf-8")
        tape = Path(folder, "tape")
        job = {"firmware": folder, "tape": str(tape), "functions": functions, "passes": PASSES}
        job |= {"profile": profile, "settings": settings, "seed": seed, "requests": _requests()}
        calls = json.loads(run_script(SCRIPTS / "taped_playing.py", job, 8192))["calls"]
        documents = {"board.json": profile, "settings.json": settings, "functions.json": functions}
        files = {name: json.dumps(value).encode() for name, value in documents.items()}
        return files | {"run.tape": tape.read_bytes()}, calls


def _requests():
    hello = struct.pack(protocol.HEADER, protocol.HELLO, 2**32 - 1)
    read = struct.pack(protocol.HEADER, protocol.READ, 0)
    read += struct.pack(protocol.READ_REQUEST, b"U" * 8, 0, protocol.MAX_READ_BYTES)
    return [frames.encode(frames.REQUEST, request).decode() for request in (hello, read)]
