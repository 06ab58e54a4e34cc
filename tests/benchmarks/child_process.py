"""Measure one command in a process of its own."""

import json
import os
import subprocess
import sys
import time
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float
    peak_megabytes: float
    cpu_seconds: float


def cost_of(*python_arguments, repeats=1):
    """The quickest of `repeats` runs of `python ARGUMENTS`, since noise only ever adds time."""
    # An installed program starts from cached bytecode.
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}
    # Linux starts a child's peak memory at its parent's, so a small process stands between.
    command = [sys.executable, __file__, *map(str, python_arguments)]
    answers = (subprocess.check_output(command, env=environment) for _ in range(repeats))
    return min(Cost(*json.loads(answer)) for answer in answers)


def _measure(command):
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(time.perf_counter() - began, peak_bytes / 1e6, usage.ru_utime + usage.ru_stime)


if __name__ == "__main__":
    print(json.dumps(_measure([sys.executable, *sys.argv[1:]])))
