import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tstick.models.diagram.blocks import Block
from tstick.models.diagram.exact import solve_diagram
from tstick.models.diagram.structure import Group, blocks_of, parallel, series
from tstick.models.distributions import Gamma, LogNormal, Observed, Weibull, exponential

PARTS = [Block(name, exponential(0.2 * (1 + i))) for i, name in enumerate("abcde")]


def groups_of(members):
    lists = st.lists(members, min_size=1, max_size=4)
    return lists.flatmap(lambda m: st.integers(1, len(m)).map(lambda k: Group(k, tuple(m))))


def works(node, working):
    if isinstance(node, Block):
        return node in working
    return sum(works(member, working) for member in node.members) >= node.needed


def by_enumeration(system, chances):
    total = 0.0
    for states in itertools.product((False, True), repeat=len(PARTS)):
        weight = math.prod(
            chances[p] if up else 1 - chances[p] for p, up in zip(PARTS, states, strict=True)
        )
        total += weight * works(system, list(itertools.compress(PARTS, states)))
    return total


@given(groups_of(st.recursive(st.sampled_from(PARTS), groups_of, max_leaves=6)))
def test_any_structure_with_shared_blocks_matches_a_list_of_all_its_states(system):
    chances = {part: math.exp(-1 / part.life.scale) for part in PARTS}
    result = solve_diagram(system, [1])
    assert result.reliability[0] == pytest.approx(by_enumeration(system, chances))
    for part in blocks_of(system):
        best, worst = (by_enumeration(system, chances | {part: fixed}) for fixed in (1, 0))
        importance = result.blocks[part.name].importance
        assert importance.birnbaum == pytest.approx(best - worst, abs=1e-12)
        failed = 1 - result.reliability[0]
        assert importance.risk_achievement_worth == pytest.approx((1 - worst) / failed)
        assert importance.criticality == pytest.approx(1 - (1 - best) / failed, abs=1e-12)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e12])
@pytest.mark.parametrize("shape", [0.2, 1.5, 50])
def test_the_mean_life_of_weibull_parts_in_series_holds_at_any_scale(shape, scale):
    parts = [Block(str(i), Weibull(shape, scale)) for i in range(3)]
    expected = scale * 3 ** (-1 / shape) * math.gamma(1 + 1 / shape)
    assert solve_diagram(series(*parts)).mean_time_to_failure == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("shape", [0.5, 3])
def test_cold_spares_that_age_add_their_lives(shape):
    result = solve_diagram(series(Block("a", Gamma(shape, 2), units=3, cold=True)), [0.5, 4, 20])
    expected = Gamma(3 * shape, 2).survival(np.array([0.5, 4, 20]))
    assert result.reliability == pytest.approx(expected, abs=1e-6)
    assert result.mean_time_to_failure == pytest.approx(6 * shape, rel=1e-6)


@pytest.mark.parametrize("life", [Weibull(0.5, 1), Weibull(20, 1), LogNormal(1.5, 1)])
def test_a_cold_pair_lasts_twice_as_long_on_average(life):
    result = solve_diagram(series(Block("a", life, units=2, cold=True)))
    assert result.mean_time_to_failure == pytest.approx(2 * life.mean, rel=1e-5)


def test_a_what_if_equals_solving_the_changed_diagram():
    pump = Block("pump", Weibull(2, 100), repair=Observed((5,)))
    rest = [Block(name, exponential(0.01), repair=Observed((3,))) for name in "xy"]

    def system(block):
        return parallel(series(block, rest[0]), series(block, rest[1]))

    changes = [
        one for one in solve_diagram(system(pump), [50], 1, 0.5).what_ifs if one.block == "pump"
    ]
    assert len(changes) == 2
    for change in changes:
        changed = (
            replace(pump, units=2) if change.added_units else replace(pump, life=Weibull(2, 200))
        )
        direct = solve_diagram(system(changed), [50])
        assert (
            change.reliability,
            change.mean_time_to_failure,
            change.availability,
        ) == pytest.approx(
            (direct.reliability[0], direct.mean_time_to_failure, direct.availability)
        )


def test_a_tiny_unavailability_keeps_its_digits():
    parts = [Block(str(i), exponential(1e-9), repair=Observed((1,))) for i in range(3)]
    assert solve_diagram(parallel(*parts)).unavailability == pytest.approx(1e-27, rel=1e-6, abs=0)


def test_voting_among_separate_blocks_has_the_same_approximation_as_among_units():
    parts = (
        Block(name, exponential(1e-4), repair=Observed((8,)), test_interval=24) for name in "abc"
    )
    assert solve_diagram(Group(2, tuple(parts))).approximate_unavailability == pytest.approx(1.2e-5)


def test_a_part_that_never_fails_makes_a_parallel_system_last_for_ever():
    immortal, mortal = Block("a", exponential(0)), Block("b", exponential(0.5))
    assert solve_diagram(parallel(immortal, mortal), added_units=1).mean_time_to_failure == math.inf
    assert solve_diagram(series(immortal, mortal)).mean_time_to_failure == pytest.approx(2)


def test_five_hundred_blocks_solve(model):
    result = model("\n".join(f"blocks.b{i}.rate = 0.002" for i in range(500)))
    assert result["mean_time_to_failure"] == pytest.approx(1)


def test_a_block_that_is_left_out_leaves_its_group(model):
    text = """
        system.series = ["a", "pair"]
        blocks.pair.parallel = ["b", "c"]
        blocks.a = { rate = 5, left_out = true }
        blocks.b = { rate = 5, left_out = true }
        blocks.c.rate = 0.25
    """
    assert model(text)["mean_time_to_failure"] == pytest.approx(4)
