"""Elapsed time to solve chains of 10,000 states, from the model file to the JSON document."""

import json
import tempfile
import time
from pathlib import Path

import numpy as np

from tests.benchmarks.figure import Figure
from tstick.models.evaluation import evaluate_file

STATES = 10_000


def pools(count, size, failure_rate, repair_rate, pace=1):
    """Pools of `size` units with one repairer each, and each `pace` times as fast as the last."""
    lines = ["[chain]", 'up = "pool0 > 0"', 'rewards.working = "pool0"']
    lines += [f"variables.pool{n} = {{ max = {size}, start = {size} }}" for n in range(count)]
    for n in range(count):
        for step, rate in ((-1, f"{failure_rate} * pool{n}"), (1, repair_rate)):
            lines += ["[[chain.transitions]]", f"change.pool{n} = {step}"]
            lines.append(f'rate = "{rate} * {pace} ^ {n}"')
    return "\n".join(lines)


def listed_at_random():
    """A ring with two random shortcuts from each state: the worst case for elimination."""
    random = np.random.default_rng(1)
    names = [f"s{state}" for state in range(STATES)]
    lines = ["[chain]", f"states = {json.dumps(names)}", 'up = "not (s7 or s5000)"']
    lines.append("transitions = [")
    for state in range(STATES):
        for step in (1, *random.integers(2, STATES, 2)):
            target, rate = names[(state + step) % STATES], random.uniform(0.1, 2)
            lines.append(f'{{ from = "s{state}", to = "{target}", rate = {rate:.3f} }},')
    return "\n".join([*lines, "]"])


def seconds_to_solve(text, states):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "chain.toml"
        path.write_text(f"times = [1, 10, 100]\n{text}", encoding="utf-8")
        began = time.perf_counter()
        assert len(evaluate_file(path).document()["steady_state"]) == states
        return time.perf_counter() - began


def figures():
    chains = {
        "one pool of 9,999": pools(1, STATES - 1, 0.001, 5),
        "one pool of 9,999, stiff": pools(1, STATES - 1, 0.5, 4000),
        "two pools of 99": pools(2, 99, 0.05, 1),
        "four pools of 9": pools(4, 9, 0.1, 1),
        "four pools of 9, stiff": pools(4, 9, 0.3, 1, pace=0.1),
        "30,000 listed random transitions": listed_at_random(),
    }
    for name, text in chains.items():
        yield Figure(f"10,000 states, {name}", seconds_to_solve(text, STATES), "s", at_most=5)
    # It mixes too slowly to iterate and is too tightly linked to eliminate cheaply.
    hardest = seconds_to_solve(pools(13, 1, 1, 10, pace=0.3), 2**13)
    yield Figure("8,192 states, 13 parts with rates over seven decades", hardest, "s", at_most=5)
