"""How often the 90 % interval of PIR holds the truth, in simulated fleets of 10 sticks."""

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


def scattered(random, factor):
    """Constant rates: the handbook's, times the factor, times a log-normal scatter with σ = 1."""
    return {name: (1, 1 / (rate * factor * random.lognormal())) for name, rate in HANDBOOK.items()}


def measure(seed, make_lives):
    """Coverage, the share of fleets said to show wear-out, and their mean number of failures."""
    random = np.random.default_rng(seed)
    outcomes = []
    for _ in range(FLEETS):
        lives = make_lives(random)
        history = random_fleet(random, STICKS, HOURS, lives)
        rates = estimate_rates(history, TABLE)
        # PIR is this rate times the length of a performance, so their coverage is the same.
        found = rates.rate_per_hour.estimate()
        bases = [one.basis for one in rates.generations["5gw"].components.values()]
        covered = found.low <= true_rate(history, lives) <= found.high
        outcomes.append((100 * covered, 100 * ("wear-out" in bases), len(history.failures)))
    return np.mean(outcomes, axis=0)


def figures():
    for factor in (1, 30, 300, 1000):
        covered, claimed, _ = measure(factor, lambda random, by=factor: scattered(random, by))
        yield Figure(f"{factor} × handbook: covered", covered, "%", at_least=80)
        yield Figure(f"{factor} × handbook: wear-out claimed", claimed, "%", at_most=10)

    # The scales are those at which a fleet has about 30 failures.
    for shape, scale in ((1.5, 68), (2, 67), (3, 66)):
        worn = {"connectors": (shape, scale)}
        covered, claimed, failures = measure(2, lambda random, w=worn: scattered(random, 1) | w)
        case = f"one component wears, shape {shape}, {failures:.0f} failures"
        yield Figure(f"{case}: covered", covered, "%", at_least=85)
        yield Figure(f"{case}: wear-out found", claimed, "%")
    for count, scale in ((3, 164), (9, 322)):
        worn = dict.fromkeys(list(HANDBOOK)[:count], (2, scale))
        covered, claimed, failures = measure(3, lambda random, w=worn: scattered(random, 1) | w)
        case = f"{count} components wear, shape 2, {failures:.0f} failures"
        yield Figure(f"{case}: covered", covered, "%", at_least=85)
        yield Figure(f"{case}: wear-out found", claimed, "%")
