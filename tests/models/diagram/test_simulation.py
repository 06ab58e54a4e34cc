"""Wherever an exact solver also applies, the simulation agrees with it within its stated error."""

import csv
import math

import numpy as np
import pytest

from tests.models.markov.chains import chain_of
from tstick.models.diagram.blocks import Block
from tstick.models.diagram.exact import solve_diagram
from tstick.models.diagram.simulation import simulate
from tstick.models.diagram.structure import Group, parallel, series
from tstick.models.distributions import Gamma, LogNormal, Observed, Weibull, exponential
from tstick.models.markov.solution import MarkovModel, solve_markov


def agrees(mean, exact):
    return 0 < abs(mean.value - exact) < 3.5 * mean.standard_error


def bridge(**keys):
    a, b, c, d, e = (Block(name, Weibull(1.5, 10 + i), **keys) for i, name in enumerate("abcde"))
    return parallel(series(a, d), series(b, e), series(a, c, e), series(b, c, d))


@pytest.mark.parametrize(
    "system",
    [
        bridge(),
        series(Block("a", LogNormal(1, 12), units=7, needed=4)),
        series(Block("a", Weibull(2.5, 7), units=5, needed=3, cold=True)),
        Group(2, tuple(Block(name, Gamma(2, 3), units=2) for name in "abc")),
    ],
)
def test_without_repair_it_gives_the_exact_reliability(system):
    assert agrees(
        simulate(system, 8, 20_000).reliability, solve_diagram(system, [8]).reliability[0]
    )


@pytest.mark.parametrize(
    "system",
    [
        bridge(repair=LogNormal(0.5, 3)),
        series(Block("a", exponential(0.1), 3, 2, repair=Observed((1, 3)), test_interval=4)),
        series(
            Block("a", exponential(0.1), 5, 3, cold=True, repair=Gamma(3, 1), delay=Observed((2,)))
        ),
        series(Block("a", Weibull(3, 10), repair=exponential(0.2), replace_at=6, replace_time=0.5)),
    ],
)
def test_a_long_mission_gives_the_exact_long_run_availability(system):
    assert agrees(simulate(system, 10_000, 40).availability, solve_diagram(system).availability)


@pytest.mark.parametrize(("cold", "first_rate"), [(False, 0.4), (True, 0.2)])
def test_a_short_mission_with_repair_matches_its_markov_chain(cold, first_rate):
    pair = Block("a", exponential(0.2), units=2, cold=cold, repair=exponential(0.5))
    chain = chain_of({(0, 1): first_rate, (1, 2): 0.2, (1, 0): 0.5, (2, 1): 1.0})
    up = np.array([True, True, False])
    rewards = {
        "up": 1.0 * up,
        "failures": np.array([0, 0.2, 0]),
        "repairs": np.array([first_rate, 0.2, 0]),
    }
    exact = solve_markov(MarkovModel(chain, up, rewards=rewards), [12])
    simulated = simulate(series(pair), 12, 20_000)
    assert agrees(simulated.reliability, exact.reliability[0])
    assert agrees(simulated.availability, exact.rewards["up"].accumulated[0] / 12)
    assert agrees(simulated.failures, exact.rewards["failures"].accumulated[0])
    assert agrees(simulated.repairs, exact.rewards["repairs"].accumulated[0])


def test_the_stated_error_is_the_spread_between_seeds():
    system = series(Block("a", exponential(0.1), repair=exponential(1)))
    means = [simulate(system, 20, 100, seed).availability for seed in range(150)]
    spread = np.std([mean.value for mean in means])
    assert np.mean([mean.standard_error for mean in means]) == pytest.approx(spread, rel=0.2)


def test_a_seed_repeats_a_run_and_another_does_not():
    system = bridge(repair=exponential(1))
    assert simulate(system, 50, 100, 3) == simulate(system, 50, 100, 3)
    assert simulate(system, 50, 100, 3).availability != simulate(system, 50, 100, 4).availability


def test_an_instant_repair_still_counts_as_a_failure_of_its_cause():
    rates = {"a": 0.1, "b": 0.3}
    parts = (Block(name, exponential(rate), repair=Observed((0,))) for name, rate in rates.items())
    result = simulate(series(*parts), 10, 10_000)
    assert result.availability.value == 1
    for name, rate in rates.items():
        assert agrees(result.blocks[name].failures_caused, 10 * rate)
        assert result.blocks[name].failures_caused_by_period == pytest.approx(
            [rate / 2] * 20, rel=0.2
        )


def test_time_splits_as_one_cycle_does():
    wait, work = Observed((3,)), Observed((2,))
    part = Block("a", exponential(0.1), repair=work, delay=wait, replace_at=10, replace_time=1)
    fails = 1 - math.exp(-1)
    cycle = {
        "operating": 10 * fails,
        "standby": 0,
        "preventive": 1 - fails,
        "corrective": 2 * fails,
        "delay": 3 * fails,
    }
    expected = {state: time / sum(cycle.values()) for state, time in cycle.items()}
    assert simulate(series(part), 5000, 100).time == pytest.approx(expected, abs=0.003)


def test_a_planned_outage_costs_availability_and_is_no_failure():
    part = Block("a", exponential(0), repair=Observed((1,)), replace_at=9, replace_time=1)
    result = simulate(series(part), 100, 2)
    assert (result.reliability.value, result.availability.value) == pytest.approx((1, 0.9))
    assert result.blocks["a"].replacements.value == 10


def test_an_idle_cold_spare_is_on_standby():
    result = simulate(series(Block("a", exponential(0), units=4, cold=True)), 10, 2)
    assert (result.time["operating"], result.time["standby"]) == (0.25, 0.75)


def test_every_failure_is_listed_with_its_run_time_and_cause(example, tmp_path):
    listing = tmp_path / "failures.csv"
    simulation = example("redundancy", "--failures", listing)["simulation"]
    with listing.open(encoding="utf-8", newline="") as stream:
        rows = list(csv.DictReader(stream))
    for name, block in simulation["blocks"].items():
        caused = sum(row["block"] == name for row in rows)
        assert caused == round(block["failures_caused"]["value"] * 20_000)
    assert len({row["run"] for row in rows}) == len(rows)
    assert all(float(row["time"]) + float(row["down_for"]) == pytest.approx(1) for row in rows)
