import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, stats

from tests.models.markov.chains import chain_of
from tstick.models.distributions import Gamma, Observed
from tstick.models.markov.chain import Timed
from tstick.models.markov.solution import Goal, MarkovModel, solve_markov
from tstick.models.markov.stationary import stationary


def random_rates(size, seed, links=3, decades=1):
    random = np.random.default_rng(seed)
    return {
        (state, int(state + step) % size): 10 ** random.uniform(-decades, decades)
        for state in range(size)
        for step in (1, *random.integers(1, size, links))
    }


def generator_of(chain):
    return chain.rates.toarray() - np.diag(chain.leaving)


def independent_units(units, failure_rate, repair_rate):
    """The state is the number of units that are down, so its distribution is binomial."""
    failures = {(down, down + 1): (units - down) * failure_rate for down in range(units)}
    return chain_of(
        failures | {(down + 1, down): (down + 1) * repair_rate for down in range(units)}
    )


@given(st.sampled_from([2, 5, 30, 160]), st.integers(0, 1000))
def test_any_chain_agrees_with_plain_linear_algebra(size, seed):
    chain, up = chain_of(random_rates(size, seed)), np.arange(size) < 0.9 * size - 1
    generator = generator_of(chain)
    result = solve_markov(MarkovModel(chain, up), [0.7, 0])
    assert np.array(list(result.steady_state.values())) @ generator == pytest.approx(0, abs=1e-12)
    expected = np.array([linalg.expm(0.7 * generator)[0], chain.start]).T
    assert np.array(list(result.transient.values())) == pytest.approx(expected, abs=1e-12)
    to_failure = linalg.solve(-generator[up][:, up], np.ones(up.sum()))
    assert result.mean_time_to_first_failure == pytest.approx(to_failure[0])


@pytest.mark.parametrize(("size", "links", "decades"), [(400, 30, 1), (1500, 3, 1), (1500, 1, 9)])
def test_flows_balance_in_every_state_of_a_large_chain_however_unlikely(size, links, decades):
    chain = chain_of(random_rates(size, 1, links, decades))
    shares = stationary(chain.rates)
    assert shares @ chain.rates == pytest.approx(shares * chain.leaving, rel=1e-10, abs=0)
    assert shares.sum() == pytest.approx(1)


def test_ten_thousand_states_give_the_binomial_distribution_far_into_its_tails():
    shares = stationary(independent_units(9999, 0.3, 0.7).rates)
    expected = stats.binom.pmf(np.arange(10_000), 9999, 0.3)
    assert shares == pytest.approx(expected, rel=1e-8, abs=1e-150)


@pytest.mark.parametrize(
    ("units", "times"), [(20, [0.5, 1e9]), (300, [0.5, 3]), (300, [0.5, 1e6]), (160, [1e15])]
)
def test_each_transient_method_gives_the_closed_form(units, times):
    rewards = {"down": np.arange(units + 1.0)}
    result = solve_markov(MarkovModel(independent_units(units, 0.2, 0.8), rewards=rewards), times)
    for index, time in enumerate(times):
        expected = stats.binom.pmf(np.arange(units + 1), units, 0.2 * -math.expm1(-time))
        assert [each[index] for each in result.transient.values()] == pytest.approx(
            expected, abs=1e-6
        )
        unit_hours = 0.2 * units * (time + math.expm1(-time))
        assert result.rewards["down"].accumulated[index] == pytest.approx(unit_hours, rel=1e-5)


def test_the_mean_time_to_a_very_rare_failure_keeps_its_digits():
    rate = 1e-10
    chain = chain_of({(0, 1): rate, (1, 0): 1, (1, 2): rate, (2, 1): 1, (2, 3): rate, (3, 2): 1})
    result = solve_markov(MarkovModel(chain, np.arange(4) < 3))
    assert result.mean_time_to_first_failure == pytest.approx(3 / rate + 2 / rate**2 + 1 / rate**3)


def test_a_goal_that_may_be_missed_has_a_chance_and_no_mean_time():
    goals = {"soon": Goal(np.arange(3) == 1, 0.125), "never": Goal(np.arange(3) == 1, 0.5)}
    model = MarkovModel(chain_of({(0, 1): 1, (0, 2): 3}), goals=goals, has_steady_state=False)
    reach = solve_markov(model).reach
    assert (reach["soon"].chance_ever, reach["soon"].mean_time) == (pytest.approx(0.25), math.inf)
    assert reach["soon"].time_to_chance == pytest.approx(math.log(2) / 4)
    assert reach["never"].time_to_chance == math.inf


def test_a_gamma_repair_equals_its_exponential_stages():
    """A pair whose second unit may fail during the first one's repair of three stages."""
    timed = chain_of({(0, 1): 0.6, (1, 2): 0.3, (2, 0): 0.5}, {1: Timed(0, Gamma(3, 0.8))})
    stages = {(1, 3): 1.25, (3, 4): 1.25, (4, 0): 1.25, (1, 2): 0.3, (3, 2): 0.3, (4, 2): 0.3}
    staged = chain_of({(0, 1): 0.6, (2, 0): 0.5} | stages)

    def figures(chain):
        up = np.arange(len(chain.names)) != 2
        model = MarkovModel(chain, up, {"failed": Goal(~up, 0.9)}, {"up": 1.0 * up})
        result = solve_markov(model, [0.01, 1, 7, 500, 1e18])
        return [
            result.availability,
            result.mean_time_to_first_failure,
            result.mean_time_to_failure,
            result.mean_up_time,
            result.reach["failed"].time_to_chance,
            *result.point_availability,
            *result.reliability,
            *result.rewards["up"].accumulated,
        ]

    assert figures(timed) == pytest.approx(figures(staged), rel=1e-6, abs=1e-7)


def test_a_fixed_repair_time_gives_the_closed_form():
    chain = chain_of({(0, 1): 0.5}, {1: Timed(0, Observed((2,)))})
    times = [1, 2, 3, 5]
    # It is up at t with n repairs done if n failures came in the t - 2n hours of running.
    expected = [
        sum(stats.poisson.pmf(n, (t - 2 * n) / 2) for n in range(t // 2 + 1)) for t in times
    ]
    result = solve_markov(MarkovModel(chain, np.array([True, False])), times)
    assert result.point_availability == pytest.approx(expected, abs=3e-3)
    assert result.point_availability[0] == pytest.approx(expected[0], abs=1e-6)
    assert result.availability == pytest.approx(0.5)


def test_combinations_of_variables_that_never_occur_are_no_states(model):
    result = model("""
        [chain]
        variables = { up = { max = 2, start = 2 }, shop = { max = 2, start = 0 } }
        [[chain.transitions]]
        change = { up = -1, shop = 1 }
        rate = 1
        [[chain.transitions]]
        change = { up = "shop", shop = "-shop" }
        when = "up == 0"
        time = { distribution = "fixed", mean = 2 }
    """)
    shares = {"up=0, shop=2": 0.5, "up=1, shop=1": 0.25, "up=2, shop=0": 0.25}
    assert result["steady_state"] == pytest.approx(shares)
