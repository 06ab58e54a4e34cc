"""The HTML report of a large fleet, and of ten times its data."""

from pathlib import Path
from tempfile import TemporaryDirectory

from tests.benchmarks.cache_states import COLD, ratios_by_state
from tests.benchmarks.child_process import cost_of
from tests.benchmarks.figure import Figure
from tests.report.fleet.made_up_fleet import fill


def _report_command(folder, sticks, hours):
    store = Path(folder, f"{sticks}x{hours}.sqlite")
    fill(store, sticks, hours)
    return "-m", "tstick", "report", "--store", store, "--out", store.with_suffix(".html")


def figures():
    with TemporaryDirectory() as folder:
        command = _report_command(folder, 30, 500)
        fleet = cost_of(*command, repeats=3)
        ratios = ratios_by_state(Path(folder, "30x500.sqlite"), command, ("-c", "import lifelines"))
        for state, ratio in ratios.items():
            limit = 3 if state == COLD else 1.5
            yield Figure(f"30 sticks × 500 h, {state}", ratio, "× import lifelines", at_most=limit)
        yield Figure("30 sticks × 500 h, memory", fleet.peak_megabytes, "MB", at_most=500)
        for sticks, hours in ((30, 5000), (300, 500)):
            name = f"{sticks} sticks × {hours:,} h, no cache"
            large = cost_of(*_report_command(folder, sticks, hours))
            yield Figure(f"{name}, time", large.seconds / fleet.seconds, "× as long", at_most=10)
            yield Figure(
                f"{name}, memory",
                large.peak_megabytes / fleet.peak_megabytes,
                "× as much",
                at_most=10,
            )
