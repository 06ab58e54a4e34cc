"""How soon the everyday commands answer."""

from pathlib import Path
from tempfile import TemporaryDirectory

from tests.benchmarks.cache_states import COLD, ratios_by_state
from tests.benchmarks.child_process import cost_of
from tests.benchmarks.figure import Figure
from tests.report.fleet.made_up_fleet import fill


def figures():
    bare = cost_of("-c", "pass", repeats=5).seconds
    with TemporaryDirectory() as folder:
        lab, large = Path(folder, "lab.sqlite"), Path(folder, "large.sqlite")
        fill(lab, sticks=10, hours=300)
        fill(large, sticks=30, hours=500)
        for name, arguments, limit in (
            ("--help", ["--help"], 0.5),
            ("status, empty store", ["status", "--store", Path(folder, "none")], 0.5),
            ("status, 10 sticks × 300 h, no cache", ["status", "--store", lab], 0.5),
        ):
            seconds = cost_of("-m", "tstick", *arguments, repeats=5).seconds
            yield Figure(name, seconds, f"s, {seconds / bare:.0f} × a bare Python", at_most=limit)
        status = ("-m", "tstick", "status", "--store", large)
        for state, ratio in ratios_by_state(large, status, ("-m", "tstick", "--help")).items():
            # A cold cache means decoding every record, which alone takes longer than `--help`.
            limit = None if state == COLD else 3
            yield Figure(f"status, 30 sticks × 500 h, {state}", ratio, "× --help", at_most=limit)
