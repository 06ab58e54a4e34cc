"""The RAM simulation beside RePyability, on nine Weibull parts over ten years."""

import sys
import time
from itertools import pairwise

import numpy as np

from tests.benchmarks.child_process import cost_of
from tests.benchmarks.figure import Figure
from tstick.models.diagram.blocks import Block
from tstick.models.diagram.simulation import simulate
from tstick.models.diagram.structure import series
from tstick.models.distributions import Weibull, exponential

YEAR, SHAPE, REPAIR_HOURS, RUNS = 8760.0, 1.5, 48.0, 5000
SCALES = {f"part{i}": years * YEAR for i, years in enumerate(np.linspace(1, 3, 9).tolist())}

MILLION_RUNS = "from tests.benchmarks.bench_simulation import ours; ours(1_000_000)"


def ours(runs=RUNS):
    repair = exponential(1 / REPAIR_HOURS)
    parts = (Block(name, Weibull(SHAPE, scale), repair=repair) for name, scale in SCALES.items())
    return simulate(series(*parts), 10 * YEAR, runs)


def repyability(engine):
    import surpyval
    from repyability import RepairableRBD

    parts = {
        name: {
            "reliability": surpyval.Weibull.from_params([scale, SHAPE]),
            "repairability": surpyval.Exponential.from_params([1 / REPAIR_HOURS]),
        }
        for name, scale in SCALES.items()
    }
    diagram = RepairableRBD(list(pairwise(["in", *parts, "out"])), parts)
    return lambda: diagram.availability(10 * YEAR, mc_samples=RUNS, seed=1, engine=engine)


def best_of_three(work):
    """CPU seconds, and the result. The first of the three also warms the code up."""
    seconds = []
    for _ in range(3):
        began = time.process_time()
        result = work()
        seconds.append(time.process_time() - began)
    return min(seconds), result


def figures():
    if sys.platform != "win32":
        peak = cost_of("-c", MILLION_RUNS).peak_megabytes
        yield Figure("Peak memory at a million runs", peak, "MB", at_most=500)
    seconds, result = best_of_three(ours)
    yield Figure("Ours", seconds, "CPU s")
    # Without its optional numba, RePyability's default is the Python engine.
    for engine, ratio in (("python", 10), ("numba", 1)):
        theirs, answer = best_of_three(repyability(engine))
        yield Figure(f"RePyability, {engine} engine", theirs, "CPU s")
        yield Figure(f"Its {engine} engine over ours", theirs / seconds, "times", at_least=ratio)
    gap = abs(answer.system_uptime / (RUNS * 10 * YEAR) - result.availability.value)
    errors = gap / (2**0.5 * result.availability.standard_error)
    yield Figure("The two availabilities differ by", errors, "standard errors", at_most=3)
