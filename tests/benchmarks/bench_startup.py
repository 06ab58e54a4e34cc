"""How soon the everyday commands answer."""

from pathlib import Path
from tempfile import TemporaryDirectory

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
            ("status, 10 sticks × 300 h", ["status", "--store", lab], 0.5),
            ("status, 30 sticks × 500 h", ["status", "--store", large], None),
        ):
            seconds = cost_of("-m", "tstick", *arguments, repeats=5).seconds
            yield Figure(name, seconds, f"s, {seconds / bare:.0f} × a bare Python", at_most=limit)
