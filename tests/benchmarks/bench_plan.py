"""`tstick plan` for 30 sticks and a year, what-ifs included, from start to answer."""

import tempfile
from pathlib import Path

from tests.benchmarks.child_process import cost_of
from tests.benchmarks.figure import Figure
from tests.report.fleet.made_up_fleet import fill


def figures():
    with tempfile.TemporaryDirectory() as folder:
        empty, full = Path(folder) / "empty.sqlite", Path(folder) / "full.sqlite"
        fill(full, sticks=30, hours=500)
        for name, store, per_month in (
            ("an empty store, 4 shows a month", empty, 4),
            ("500 logged hours each, 4 shows a month", full, 4),
            ("500 logged hours each, a show every day", full, 30),
        ):
            flags = "--instruments", 30, "--needed", 24, "--performances-per-month", per_month
            cost = cost_of("-m", "tstick", "plan", "--store", store, *flags)
            yield Figure(f"30 sticks, {name}", cost.seconds, "s", at_most=10)
