"""How soon the workbench's pages answer over HTTP, for a large fleet."""

import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from tests.benchmarks.child_process import cost_of
from tests.benchmarks.figure import Figure
from tests.report.fleet.made_up_fleet import fill
from tests.web.visitor import Visitor
from tstick import api
from tstick.web.dock.watch import Surroundings
from tstick.web.server import serve

ROUNDS = 5
REQUESTS = 9
UNIT = "× import lifelines"


def _seconds(visitor, path):
    began = time.perf_counter()
    assert visitor.get(path).status == 200, path
    return time.perf_counter() - began


def figures():
    with TemporaryDirectory() as folder:
        store = Path(folder, "fleet.sqlite")
        fill(store, sticks=30, hours=500)
        worst = max(api.load_history(store).instruments, key=lambda stick: len(stick.failures))
        pages = {
            "Fleet": "/",
            "Stick": f"/stick?name={worst.name}",
            "Stick, with every run": f"/stick?name={worst.name}&all=yes",
            "Run": f"/run?name={worst.name}&number={worst.failures[-1].run}",
            "Bench": "/bench",
            "Files": "/files",
            "The report": "/files/report",
        }
        with serve(store, Surroundings(ports=list)) as address:
            visitor = Visitor(address)
            for path in pages.values():
                _seconds(visitor, path)
            ratios = {name: [] for name in (*pages, "written")}
            # A shared machine changes speed from minute to minute, so each round has a baseline.
            for _ in range(ROUNDS):
                baseline = cost_of("-c", "import lifelines").seconds
                for name, path in pages.items():
                    typical = median(_seconds(visitor, path) for _ in range(REQUESTS))
                    ratios[name].append(typical / baseline)
                began = time.perf_counter()
                visitor.post("/stick/played", stick=worst.key, hours=1)
                ratios["written"].append((time.perf_counter() - began) / baseline)
                for path in pages.values():
                    _seconds(visitor, path)
    for name in pages:
        yield Figure(f"{name}, warm", median(ratios[name]), UNIT, at_most=1 / 20)
    yield Figure("An entry, until its page shows the new figures", median(ratios["written"]), UNIT)
