"""The HTML report of a large fleet, and of ten times its data."""

from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from tests.benchmarks.child_process import cost_of
from tests.benchmarks.figure import Figure
from tests.report.fleet.made_up_fleet import fill

PAIRS = 7


def _report_command(folder, sticks, hours):
    store = Path(folder, f"{sticks}x{hours}.sqlite")
    fill(store, sticks, hours)
    return "-m", "tstick", "report", "--store", store, "--out", store.with_suffix(".html")


def figures():
    with TemporaryDirectory() as folder:
        command = _report_command(folder, 30, 500)
        # A shared machine changes speed from minute to minute, so each report has its own baseline.
        pairs = [(cost_of(*command), cost_of("-c", "import lifelines")) for _ in range(PAIRS)]
        ratios = [report.seconds / baseline.seconds for report, baseline in pairs]
        fleet = min(report for report, _ in pairs)
        yield Figure("30 sticks × 500 h, time", median(ratios), "× import lifelines", at_most=3)
        yield Figure(f"  the worst of {PAIRS} pairs", max(ratios), "× import lifelines")
        yield Figure("30 sticks × 500 h, memory", fleet.peak_megabytes, "MB", at_most=500)
        for sticks, hours in ((30, 5000), (300, 500)):
            name = f"{sticks} sticks × {hours:,} h"
            large = cost_of(*_report_command(folder, sticks, hours))
            yield Figure(f"{name}, time", large.seconds / fleet.seconds, "× as long", at_most=10)
            yield Figure(
                f"{name}, memory",
                large.peak_megabytes / fleet.peak_megabytes,
                "× as much",
                at_most=10,
            )
