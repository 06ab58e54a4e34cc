"""How often the 90 % interval of PIR holds the truth, in simulated fleets of 10 sticks."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

from tests.benchmarks.figure import Figure
from tests.estimate.fleets import random_fleet, true_rate
from tstick.estimate.rates import estimate_rates
from tstick.files.component_tables import read_component_table

FLEETS = 500
STICKS = 10
HOURS = 200.0
TABLE = read_component_table(None)
HANDBOOK = {name: row.rate_per_hour for name, row in TABLE.for_generation("5gw").items()}

FACTORS = (1, 30, 300, 1000)
# How many components wear, their Weibull shape, and the scale that gives about 30 failures.
WEAR = ((1, 1.5, 68), (1, 3, 66), (3, 2, 164), (9, 2, 322))


def measure(factor, wearing=0, shape=None, scale=None):
    """Percent covered, percent said to show wear-out, and the mean number of failures.

    A constant rate is the handbook's, times the factor, times a log-normal scatter with σ = 1.
    """
    random = np.random.default_rng([factor, wearing])
    outcomes = []
    for _ in range(FLEETS):
        lives = {name: (1, 1 / (r * factor * random.lognormal())) for name, r in HANDBOOK.items()}
        lives |= dict.fromkeys(list(HANDBOOK)[len(HANDBOOK) - wearing :], (shape, scale))
        history = random_fleet(random, STICKS, HOURS, lives)
        rates = estimate_rates(history, TABLE)
        # PIR is this rate times the length of a performance, so their coverage is the same.
        found = rates.rate_per_hour.estimate()
        bases = [one.basis for one in rates.generations["5gw"].components.values()]
        covered = found.low <= true_rate(history, lives) <= found.high
        outcomes.append((100 * covered, 100 * ("wear-out" in bases), len(history.failures)))
    return np.mean(outcomes, axis=0)


def figures():
    with ProcessPoolExecutor(2) as pool:
        constant = {factor: pool.submit(measure, factor) for factor in FACTORS}
        worn = {case: pool.submit(measure, 1, *case) for case in WEAR}
        for factor, outcome in constant.items():
            covered, claimed, failures = outcome.result()
            case = f"{factor:,} × handbook, {failures:.1f} failures"
            yield Figure(f"{case}: covered", covered, "%", at_least=80)
            yield Figure(f"{case}: wear-out claimed", claimed, "%", at_most=10)
        for (wearing, shape, _), outcome in worn.items():
            covered, claimed, failures = outcome.result()
            case = f"{wearing} of 9 wearing at shape {shape}, {failures:.1f} failures"
            yield Figure(f"{case}: covered", covered, "%", at_least=85)
            yield Figure(f"{case}: wear-out found", claimed, "%")
