"""How often the report's intervals hold the truth, in labs that break its assumptions."""

from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from zlib import crc32

import numpy as np

from tests.benchmarks import labs
from tests.benchmarks.figure import Figure
from tstick import api

LABS_EACH = 300
SEED = 1
SHOW_HOURS = 2.0
MANY_FAILURES = 30
RELEASED_WIDTH = 0.524
"""The control's mean interval width over the true PIR, at release 8da9c86 with these seeds."""


def read_lab(kind, number, seed=SEED):
    """Fleet covered, share of sticks covered, failures, ageing claimed, and relative width."""
    sticks = kind(np.random.default_rng([seed, crc32(kind.__name__.encode()), number]))
    with TemporaryDirectory() as folder:
        store = Path(folder, "lab.sqlite")
        labs.write_store(store, sticks)
        fleet = api.load_report(store, performance_hours=SHOW_HOURS).estimate
    pir, truth = fleet.figures.pir, SHOW_HOURS * labs.fleet_rate(sticks)
    own = [fleet.instruments[labs.name_of(n)].rate_per_hour for n in range(len(sticks))]
    covered = [r.low <= one.rate_per_hour <= r.high for r, one in zip(own, sticks, strict=True)]
    return (
        pir.low <= truth <= pir.high,
        np.mean(covered),
        fleet.failures,
        any(one.basis in ("wear-out", "early failure") for one in fleet.components.values()),
        (pir.high - pir.low) / truth,
    )


def judge(kind, outcomes):
    fleet, sticks, failures, aged, widths = np.array(outcomes, dtype=float).T
    name = kind.__name__.replace("_", " ")
    yield Figure(f"{name}: failures", failures.mean(), "a lab")
    yield Figure("  fleet covered", 100 * fleet.mean(), "%", at_least=87)
    if (many := failures >= MANY_FAILURES).sum() > len(outcomes) / 10:
        label = f"  in the {many.sum()} labs with {MANY_FAILURES} failures or more"
        yield Figure(label, 100 * fleet[many].mean(), "%", at_most=96)
    yield Figure("  sticks covered", 100 * sticks.mean(), "%", at_least=85)
    limit = None if kind is labs.wear_out else 10
    yield Figure("  ageing claimed", 100 * aged.mean(), "%", at_most=limit)
    if kind is labs.control:
        yield Figure("  width", widths.mean() / RELEASED_WIDTH, "× the release's", at_most=1.25)


def figures():
    with ProcessPoolExecutor(2) as pool:
        for kind in labs.LABS:
            outcomes = pool.map(read_lab, [kind] * LABS_EACH, range(LABS_EACH), chunksize=10)
            yield from judge(kind, list(outcomes))
