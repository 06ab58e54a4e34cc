"""CPU time to solve chains of 10,000 states, from the model file to the JSON document."""

import json
import tempfile
import time
from pathlib import Path

import numpy as np

from tests.benchmarks.figure import Figure
from tstick.models.evaluation import evaluate_file

STATES = 10_000


def pools(count, size, failure_rate, repair_rate):
    """`count` pools of `size` units, each with one repairer. It is down if the first is empty."""
    lines = ["[chain]", 'up = "pool0 > 0"', 'rewards.working = "pool0"']
    for pool in range(count):
        lines.append(f"variables.pool{pool} = {{ max = {size}, start = {size} }}")
    for pool in range(count):
        for step, rate in (
            (-1, f"{failure_rate} * pool{pool}"),
            (1, f"{repair_rate} * {pool + 1}"),
        ):
            lines += ["[[chain.transitions]]", f"change = {{ pool{pool} = {step} }}"]
            lines.append(f'rate = "{rate}"')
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


def figures():
    chains = {
        "one pool of 9,999": pools(1, STATES - 1, 0.001, 5),
        "one pool of 9,999, stiff": pools(1, STATES - 1, 0.5, 4000),
        "two pools of 99": pools(2, 99, 0.05, 1),
        "four pools of 9": pools(4, 9, 0.1, 1),
        "30,000 listed random transitions": listed_at_random(),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "chain.toml"
        for name, text in chains.items():
            path.write_text(f"times = [1, 10, 100]\n{text}", encoding="utf-8")
            began = time.process_time()
            document = evaluate_file(path).document()
            seconds = time.process_time() - began
            assert len(document["steady_state"]) == STATES
            yield Figure(f"10,000 states, {name}", seconds, "CPU s", at_most=5)
