"""What the firmware does with the heap, from `scripts/heap.py`."""

import json
import tempfile
from functools import cache
from pathlib import Path

from tests.firmware.scripting import run_script
from tstick.device.flashing.compiler import compile_firmware
from tstick.files.boards import load_board

_SCRIPT = Path(__file__).parent / "scripts" / "heap.py"
_compiled = cache(compile_firmware)


def _run(board, **job):
    profile = json.loads(load_board(board).to_json())
    return json.loads(run_script(_SCRIPT, {"profile": profile, **job}))


def hourly_bytes(board, hours, stride_s):
    """The compiled firmware's live heap in each hour of play with glitches, then in Bluetooth."""
    with tempfile.TemporaryDirectory() as folder:
        for name, content in _compiled("x64").items():
            path = Path(folder, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        job = {"hours": hours, "stride_s": stride_s, "compiled": [folder]}
        return _run(board, task="measure", **job)


def run_locked(board, seconds, stride_s):
    """How many passes ran with the heap locked, and each restart. An allocation is a crash."""
    return _run(board, task="lock", seconds=seconds, stride_s=stride_s)
