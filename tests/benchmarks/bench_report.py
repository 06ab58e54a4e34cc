"""The HTML report of a large fleet, and of ten times its data."""

from pathlib import Path
from tempfile import TemporaryDirectory

from tests.benchmarks.child_process import cost_of
from tests.benchmarks.figure import Figure
from tests.report.made_up_fleet import fill


def _report_cost(folder, sticks, hours, repeats):
    store = Path(folder, f"{sticks}x{hours}.sqlite")
    fill(store, sticks, hours)
    page = store.with_suffix(".html")
    return cost_of("-m", "tstick", "report", "--store", store, "--out", page, repeats=repeats)


def figures():
    with TemporaryDirectory() as folder:
        baseline = cost_of("-c", "import lifelines", repeats=3)
        fleet = _report_cost(folder, 30, 500, repeats=3)
        yield Figure(
            "30 sticks × 500 h, time",
            fleet.seconds / baseline.seconds,
            "× import lifelines",
            at_most=3,
        )
        yield Figure("30 sticks × 500 h, memory", fleet.peak_megabytes, "MB", at_most=500)
        for sticks, hours in ((30, 5000), (300, 500)):
            name, large = f"{sticks} sticks × {hours:,} h", _report_cost(folder, sticks, hours, 1)
            yield Figure(f"{name}, time", large.seconds / fleet.seconds, "× as long", at_most=10)
            yield Figure(
                f"{name}, memory",
                large.peak_megabytes / fleet.peak_megabytes,
                "× as much",
                at_most=10,
            )
