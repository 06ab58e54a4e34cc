import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tstick.estimate.rates.update import update_rates
from tstick.survival.exposure import Tally

NAMES = [f"part{n}" for n in range(9)]


def test_without_data_every_value_is_exactly_the_handbooks():
    handbook = {"a": 1.234e-6, "b": 0.003, "c": 0.0}
    assert {name: rate.value for name, rate in update_rates(handbook, {}).items()} == handbook


def test_a_moment_of_use_barely_moves_a_rate():
    rate = update_rates({"a": 1e-5}, {"a": Tally(0, 1e-6)})["a"].value
    assert 0.99e-5 < rate < 1e-5


@pytest.mark.parametrize("others_rate", [1e-6, 2e-5, 3e-3])
@pytest.mark.parametrize("others_hours", [0, 2000])
def test_five_failures_in_2000_hours_overrule_a_handbook_rate_of_one_in_a_million(
    others_rate, others_hours
):
    handbook = dict.fromkeys(NAMES, others_rate) | {"part0": 1e-6}
    tallies = dict.fromkeys(NAMES, Tally(0, others_hours)) | {"part0": Tally(5, 2000)}
    rate = update_rates(handbook, tallies)["part0"].estimate()
    assert 0.0025 / 2 < rate.value < 0.0025 * 2
    assert rate.low < 0.0025 < rate.high


@pytest.mark.parametrize("failures", [200, 10**6])
def test_many_failures_give_the_chi_square_interval(failures):
    rate = update_rates({"a": 1e-6}, {"a": Tally(failures, 1e3 * failures)})["a"].estimate()
    low, high = stats.gamma(failures, scale=1e-3 / failures).ppf([0.05, 0.95])
    assert rate.value == pytest.approx(1e-3, rel=2 / failures)
    assert (rate.low, rate.high) == pytest.approx((low, high), abs=(high - low) / 20)


def test_the_grid_agrees_with_brute_force_sampling_of_the_stated_prior():
    random = np.random.default_rng(5)
    size = 400_000
    spread = stats.t(3).rvs(size, random_state=random)
    log_factor = np.where(spread > 0, 3 * spread, 0.75 * spread).clip(-10, 14)
    scatter = random.gamma(2, 1 / 2, (2, size)) * 0.5 / random.gamma(1.5, 1, (2, size))
    rates = np.array([[1e-4], [3e-4]]) * np.exp(log_factor) * scatter
    weights = stats.poisson.pmf(3, rates[0] * 2000) * stats.poisson.pmf(0, rates[1] * 500)
    expected = np.quantile(rates.sum(axis=0), [0.05, 0.95], weights=weights, method="inverted_cdf")

    found = update_rates({"a": 1e-4, "b": 3e-4}, {"a": Tally(3, 2000), "b": Tally(0, 500)})
    summed = found["a"].draws + found["b"].draws
    assert np.quantile(summed, [0.05, 0.95]) == pytest.approx(expected, rel=0.06)


def test_a_handbook_rate_of_zero_gives_way_to_failures():
    rates = update_rates({"a": 0.0, "b": 1e-5}, {"a": Tally(20, 1000), "b": Tally(0, 1000)})
    assert rates["a"].value == pytest.approx(0.02, rel=0.15)


def test_failures_against_a_rate_of_zero_leave_the_other_rates_alone():
    rates = update_rates({"a": 0.0, "b": 3e-3}, {"a": Tally(5, 2000)})
    assert 0.0025 / 2 < rates["a"].value < 0.0025
    assert rates["b"].value == pytest.approx(3e-3, rel=0.02)


rows = st.tuples(
    st.sampled_from([0.0, 1e-7, 1e-5, 3e-3]),
    st.sampled_from([0, 0, 1, 5, 300]),
    st.sampled_from([0, 0.01, 3, 2000, 1e6]),
    st.sampled_from([0, 0.5, 4, 1000, 1e7]),
)


@given(st.lists(rows, min_size=1, max_size=4), st.booleans())
def test_more_failure_free_hours_never_raise_any_rate(rows, from_nothing):
    handbook, before, after = {}, {}, {}
    for name, (rate, failures, hours, extra) in zip(NAMES, rows, strict=False):
        handbook[name] = rate
        before[name] = Tally() if from_nothing else Tally(failures, hours)
        after[name] = Tally(before[name].failures, before[name].exposure_hours + extra)
    old, new = update_rates(handbook, before), update_rates(handbook, after)
    for name in handbook:
        assert new[name].value <= old[name].value * (1 + 1e-9)
        assert new[name].estimate().high <= old[name].estimate().high * (1 + 1e-9)
