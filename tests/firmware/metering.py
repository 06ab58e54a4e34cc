"""What a pass of the firmware's loop costs, from the marks of `scripts/metered_loop.py`."""

import json
import re
import subprocess
import tempfile
from collections import Counter
from itertools import pairwise
from pathlib import Path

from tests.firmware.scripting import run_script
from tstick.files.boards import load_board
from tstick.virtual.interpreter import micropython_command, stage

FIRMWARE_PARTS = ("loop", "turns", "drivers", "play", "watch", "link")

_SCRIPT = Path(__file__).parent / "scripts" / "metered_loop.py"
_HEAP_KB = 4000


def count_traffic(board, passes, syncing=False):
    """Totals over `passes`: bus_us, bus_bytes, transfers, bundles, synced_bytes, elapsed_us."""
    return json.loads(run_script(_SCRIPT, _job(board, passes, syncing), _HEAP_KB))


def count_allocated_bytes(board, passes):
    """The bytes that the firmware allocated over `passes`."""
    job = _job(board, passes) | {"count_bytes": True}
    marks = json.loads(run_script(_SCRIPT, job, _HEAP_KB))["marks"]
    growth = [after - before for before, after in pairwise(marks[1::2])]
    stretches = _stretches(marks[::2], growth)
    return sum(size for part, _, size in stretches if part in FIRMWARE_PARTS)


def count_instructions(board, passes, syncing=False, viper=True):
    """For each pass, the instructions of each of FIRMWARE_PARTS, and its "flash reads"."""
    with tempfile.TemporaryDirectory(prefix="tstick-") as name:
        folder = Path(name)
        environment = stage(folder)
        for path in () if viper else (folder / "tstick_firmware").rglob("*.py"):
            plain = re.sub(r"@micropython\.\w+", "", path.read_text(encoding="utf-8"))
            path.write_text(plain, encoding="utf-8")
        job = _job(board, passes, syncing) | {"callgrind": True}
        result, costs = _run_callgrind(job, folder, environment)
    assert not result["faults"], "the stick was not healthy"
    return _by_pass(_stretches(result["marks"], costs), result["calibration_calls"])


def _job(board, passes, syncing=False):
    profile = json.loads(load_board(board).to_json())
    job = {"profile": profile, "passes": passes, "syncing": syncing}
    return job | {"count_bytes": False, "callgrind": False}


def _run_callgrind(job, folder, environment):
    """The script's result, and the instructions between each two of its marks."""
    report = folder / "callgrind.out"
    command = [
        "valgrind",
        "--quiet",
        "--tool=callgrind",
        "--instr-atstart=no",  # a report takes time for every function that has been seen
        "--dump-before=mp_obj_deque_append",
        "--combine-dumps=yes",
        f"--callgrind-out-file={report}",
        *micropython_command(_HEAP_KB),
        str(_SCRIPT),
    ]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen(command, env=environment, cwd=folder, **pipes) as process:
        print(json.dumps(job), file=process.stdin, flush=True)
        greeting = process.stdout.readline()
        assert greeting == "ready\n", greeting + process.stdout.read()
        switch_on = ["vgdb", f"--pid={process.pid}", "--max-invoke-ms=0", "instrumentation", "on"]
        subprocess.run(switch_on, check=True, capture_output=True)
        printed = process.communicate("\n")[0]
    assert printed.startswith("{"), f"the interpreter ended with {process.returncode}: {printed}"
    with report.open(encoding="utf-8") as lines:
        costs = [int(line.split()[1]) for line in lines if line.startswith("summary:")]
    return json.loads(printed), costs[1:-1]


def _stretches(marks, costs):
    """For each cost: the part that ran, and the mark that ended it."""
    running = ["loop", "asleep"]
    for (began, ended), cost in zip(pairwise(marks), costs, strict=True):
        if began == "return":
            running.pop()
        else:
            running.append(began)
        yield running[-1], ended, cost


def _by_pass(stretches, calibration_calls):
    """Take the meter's own cost off, and leave that of a plain call in its place."""
    stretches = list(stretches)
    each = Counter()
    for part, _, cost in stretches:
        each[part] += cost / calibration_calls
    passes = []
    for part, ended, cost in stretches:
        if (part, ended) == ("asleep", "return"):
            passes.append(Counter())
        elif part in FIRMWARE_PARTS and ended == "return":
            passes[-1][part] += cost - each["wrapped"]
        elif part in FIRMWARE_PARTS:
            plain_call = each["python calls" if ended in FIRMWARE_PARTS else "c calls"]
            passes[-1][part] += cost - each["wrapped calls"] + plain_call
            passes[-1]["flash reads"] += ended == "flash"
    return passes
