"""Runs the journal's cases on the real interpreter, and reads what they give."""

import json
import shutil
import zlib
from itertools import cycle
from pathlib import Path

from tests.firmware.scripting import run_script
from tstick.domain.events import decode
from tstick.files.boards import load_board
from tstick.virtual.scenario import Scenario
from tstick.virtual.stick import play

SCRIPTS = Path(__file__).parents[1] / "scripts"
_HEAP_KB = {"hours_of_use": 8192, "cut_after_cut": 4096, "cut_recordings": 8192}


def _run(script, given, heap_kb):
    printed = run_script(SCRIPTS / script, given, heap_kb=heap_kb, timeout_s=1800)
    # A file left open by a power cut complains when it is collected.
    return json.loads(printed.splitlines()[-1])


def run_case(name, *arguments):
    return _run("journal_cases.py", [name, arguments], _HEAP_KB.get(name, 1024))


def steps(*script):
    """Each step is a word, or a tuple of a word and its arguments."""
    return run_case("steps", *([step] if isinstance(step, str) else step for step in script))


def events(state):
    return [decode(bytes.fromhex(raw)) for raw in state["records"]]


def numbers(state):
    return [int.from_bytes(bytes.fromhex(raw)[3:7], "little") for raw in state["records"]]


def frozen(name):
    text = (Path(__file__).parent / "frozen" / name).read_text(encoding="utf-8")
    return dict(line.split() for line in text.splitlines() if not line.startswith("#"))


def cut_upgrades(step):
    """How many cuts an upgrade from layout 1 suffered, and each outcome unlike an uncut one."""
    files = frozen("log-1.txt")
    writes = (("write", path, data) for path, data in files.items())
    (whole,) = steps(("remove", "/log"), *writes, "boot", "look")
    content = b"".join(bytes.fromhex(raw)[7:-4] for raw in whole["records"])
    names = [*(f"checkpoint{number}" for number in range(4)), "full", "id", "new0", "new1", "thin"]
    right = [files["/log/id"][-16:], "", zlib.crc32(content), names]
    result = run_case("cut_upgrades", files, step)
    return result["cuts"], [outcome for outcome in result["outcomes"] if outcome != right]


def power_cuts(runs, program_step=1, erase_step=1):
    """Cut at one in so many operations of short runs, full of glitches, with every ending."""
    glitches = [
        {"kind": kind, "at_second": 20 + 25 * place, "seconds": 0.5}
        for place, kind in enumerate(["imu_absent", "capsense_absent"] * 2)
    ]
    endings = cycle(["power_loss", "sleep", "flat_battery", "reset"])
    workload = [{"minutes": 6, "ends": next(endings), "faults": glitches} for _ in range(runs)]
    profile = json.loads(load_board("5gw-trill").to_json())
    given = {"profile": profile, "runs": workload}
    given |= {"program_step": program_step, "erase_step": erase_step}
    return _run("power_cuts.py", given, 4096)


def erases_in_a_show(hours, flash, earlier_hours):
    """Those of a run that is played throughout, less those of its boot."""

    def erases(minutes, path):
        scenario = Scenario(board="5gw-trill", stride_seconds=7, run=[{"minutes": minutes}])
        return play(scenario, path).erases

    erases(earlier_hours * 60, flash)
    twin = Path(shutil.copy(flash, flash.with_suffix(".twin")))
    return erases(hours * 60, flash) - erases(0.1, twin)


def erases_an_hour(hours, flash, earlier_hours=0.1):
    """Of the whole firmware in one healthy run, on a stick that already has its log."""
    for minutes in (earlier_hours * 60, hours * 60):
        scenario = Scenario(board="5gw-trill", stride_seconds=7, run=[{"minutes": minutes}])
        counts = play(scenario, flash)
    return counts.erases / hours
