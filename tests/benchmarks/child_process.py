"""Measure one command in a process of its own."""

import os
import subprocess
import sys
import time
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float
    peak_megabytes: float


def cost_of(*python_arguments, repeats=1):
    """The quickest of `repeats` runs of `python ARGUMENTS`, since noise only ever adds time."""
    # An installed program starts from cached bytecode.
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}
    costs = []
    for _ in range(repeats):
        began = time.perf_counter()
        command = [sys.executable, *map(str, python_arguments)]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, env=environment) as process:
            _, status, usage = os.wait4(process.pid, 0)
        assert status == 0, command
        peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        costs.append(Cost(time.perf_counter() - began, peak_bytes / 1e6))
    return min(costs)
