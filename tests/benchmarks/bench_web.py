"""How soon the workbench's pages answer over HTTP, for a large fleet."""

import subprocess
import sys
import time
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from tests.benchmarks.child_process import cost_of
from tests.benchmarks.figure import Figure
from tests.report.fleet.made_up_fleet import fill
from tests.web.visitor import Visitor
from tstick import api

ROUNDS = 5
REQUESTS = 6
UNIT = "× import lifelines"
PAGES = {
    "Fleet": "/",
    "Stick": "/stick?name={stick.name}",
    "Stick, with every run": "/stick?name={stick.name}&all=yes",
    "Run": "/run?name={stick.name}&run={stick.failures[0].id}",
    "Bench": "/bench",
    "Files": "/files",
    "The report": "/files/report",
}
WITHOUT_USB = """
from tstick.cli.main import main
from tstick.web.dock import watch
watch.candidate_ports = list
main()
"""


@contextmanager
def _workbench(store):
    command = [sys.executable, "-c", WITHOUT_USB, "ui", "--no-browser", "--store", store]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, text=True, **pipes) as process:
        try:
            yield Visitor(process.stdout.readline().strip())
        finally:
            process.terminate()


def _seconds(ask, path, **fields):
    began = time.perf_counter()
    assert ask(path, **fields).status == 200, path
    return time.perf_counter() - began


def figures():
    ratios, written = {name: [] for name in PAGES}, []
    with TemporaryDirectory() as folder:
        store = Path(folder, "fleet.sqlite")
        fill(store, sticks=30, hours=500)
        # Each request is for another stick, so that no page gains from having been seen.
        sticks = cycle(one for one in api.load_history(store).instruments if one.failures)
        with _workbench(store) as visitor:
            for _ in range(ROUNDS):
                for path in PAGES.values():
                    visitor.get(path.format(stick=next(sticks)))
                # A shared machine changes speed from minute to minute: each round has a baseline.
                baseline = cost_of("-c", "import lifelines").seconds
                for name, path in PAGES.items():
                    paths = (path.format(stick=next(sticks)) for _ in range(REQUESTS))
                    ratios[name] += (_seconds(visitor.get, one) / baseline for one in paths)
                entry = _seconds(visitor.post, "/stick/played", stick=next(sticks).key, hours=1)
                written.append(entry / baseline)
    for name, some in ratios.items():
        yield Figure(f"{name}, warm", median(some), UNIT, at_most=1 / 20)
    yield Figure("An entry, until its page shows the new figures", median(written), UNIT)
