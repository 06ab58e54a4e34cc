"""What an hour on a virtual stick costs, in passes of the firmware's loop."""

import tempfile
from pathlib import Path

from tests.benchmarks.figure import Figure
from tstick.virtual.scenario import Scenario
from tstick.virtual.stick import play

RUNS = 10
MINUTES = 90


def figures():
    for stride_seconds in (5, 20):
        scenario = Scenario(stride_seconds=stride_seconds, run=[{"minutes": MINUTES}] * RUNS)
        with tempfile.TemporaryDirectory() as folder:
            passes = play(scenario, Path(folder) / "flash").passes
        name = f"passes for an hour of play, in strides of {stride_seconds} s"
        yield Figure(name, passes / (RUNS * MINUTES / 60))
