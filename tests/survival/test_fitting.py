import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from tstick.domain.lives import Life
from tstick.files.life_tables import read_life_table
from tstick.survival.fitting import fit_lives

DATA = Path(__file__).parents[2] / "docs" / "examples" / "data"
FANS = read_life_table(DATA / "generator-fans.csv")
CRACKS = read_life_table(DATA / "turbine-part-cracks.csv")
LATE = [
    Life(120, True, entry_hours=50),
    Life(260, True, entry_hours=120),
    Life(90, True),
    Life(400, False, count=3, entry_hours=300),
    Life(340, True, count=2, entry_hours=100, last_ok_hours=280),
    Life(150, False),
    Life(510, True, entry_hours=200),
]
DISTRIBUTIONS = {
    "exponential": lambda rate: stats.expon(scale=1 / rate),
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=math.exp(mu)),
}


def independent_log_likelihood(lives, distribution):
    total = 0.0
    for life in lives:
        if not life.failed:
            chance = distribution.sf(life.hours)
        elif life.last_ok_hours is None:
            chance = distribution.pdf(life.hours)
        else:
            chance = distribution.cdf(life.hours) - distribution.cdf(life.last_ok_hours)
        total += life.count * math.log(chance / distribution.sf(life.entry_hours))
    return total


def values(model):
    return [estimate.value for estimate in model.parameters.values()]


@pytest.mark.parametrize(
    ("name", "start"), [("exponential", [0.01]), ("weibull", [1, 200]), ("lognormal", [5, 1])]
)
def test_late_entry_with_intervals_and_counts_matches_an_independent_likelihood(name, start):
    expected = optimize.minimize(
        lambda logs: -independent_log_likelihood(LATE, DISTRIBUTIONS[name](*np.exp(logs))),
        np.log(start),
        method="Nelder-Mead",
        options={"xatol": 1e-6},
    )
    model = fit_lives(LATE).models[name]
    assert values(model) == pytest.approx(np.exp(expected.x), rel=2e-5)
    assert model.log_likelihood == pytest.approx(-expected.fun, abs=1e-7)
    distribution = DISTRIBUTIONS[name](*np.exp(expected.x))
    assert model.b10_hours.value == pytest.approx(distribution.ppf(0.1), rel=1e-4)
    assert model.survival([0, 200]) == pytest.approx(distribution.sf([0, 200]), rel=1e-4)


def test_the_shape_interval_ends_where_the_profile_likelihood_has_dropped_by_chi_square():
    model = fit_lives(LATE).models["weibull"]
    for shape in (model.parameters["shape"].low, model.parameters["shape"].high):
        best = optimize.minimize_scalar(
            lambda scale, b=shape: (
                -independent_log_likelihood(LATE, stats.weibull_min(b, 0, scale))
            ),
            bounds=(100, 1000),
        )
        assert 2 * (model.log_likelihood + best.fun) == pytest.approx(2.7055, abs=0.02)


@pytest.mark.parametrize("lives", [FANS, CRACKS], ids=["fans", "cracks"])
@pytest.mark.parametrize("factor", [1e-3, 1e6])
def test_rescaling_time_changes_no_shape(lives, factor):
    scaled = [
        replace(
            life,
            hours=life.hours * factor,
            last_ok_hours=life.last_ok_hours and life.last_ok_hours * factor,
        )
        for life in lives
    ]
    before, after = fit_lives(lives).models, fit_lives(scaled).models
    shape, scale = values(before["weibull"])
    mu, sigma = values(before["lognormal"])
    assert values(after["weibull"]) == pytest.approx([shape, scale * factor], rel=1e-6)
    assert values(after["lognormal"]) == pytest.approx([mu + math.log(factor), sigma], rel=1e-6)


def test_aicc_chooses_a_constant_rate_for_the_fans_and_weibull_for_the_cracks():
    fans = fit_lives(FANS)
    assert fans.models["weibull"].aicc == pytest.approx(2 * 135.15272 + 4 + 12 / 67)
    assert (fans.best, fit_lives(CRACKS).best) == ("exponential", "weibull")


def test_no_failures_give_only_the_exact_bound():
    study = fit_lives([Life(250, False, count=4)])
    assert not study.models
    assert "Nothing has failed" in study.refusals["exponential"]
    assert study.rate_bounds.high == pytest.approx(-math.log(0.05) / 1000)


@pytest.mark.parametrize(
    ("lives", "reason"),
    [
        ([Life(10, False), Life(20, False), Life(30, True)], "One failure"),
        ([Life(50, True, count=5), Life(30, False)], "tied"),
        ([Life(50, True, 3, last_ok_hours=20), Life(60, True, last_ok_hours=40)], "tied"),
        ([Life(0, True, count=3), Life(80, False)], "age zero"),
        ([Life(0.001, True), Life(1, False, count=1000)], "One failure"),
        (
            [Life(9, True, 5, 0, 0), Life(9, False), Life(20, True, 1, 0, 0), Life(20, False, 5)],
            "believable",
        ),
    ],
)
def test_data_that_show_no_shape_get_a_reason_and_a_constant_rate(lives, reason):
    study = fit_lives(lives)
    assert list(study.models) == ["exponential"]
    assert reason in study.refusals["weibull"]


def test_one_failure_has_the_chi_square_limits():
    rate = fit_lives([Life(400, True), Life(600, False)]).models["exponential"].parameters["rate"]
    assert (rate.value, rate.low, rate.high) == pytest.approx((1e-3, 5.129e-5, 4.744e-3), rel=1e-3)


@pytest.mark.parametrize(
    "lives", [[], [Life(0, True, count=2)], [Life(9, True, 4, last_ok_hours=0)], [Life(0, False)]]
)
def test_lives_that_nobody_saw_working_fit_nothing(lives):
    assert not fit_lives(lives).models


def test_a_failure_at_age_zero_among_others_is_fitted_in_the_first_interval():
    others = [Life(40, True), Life(100, True), Life(160, True), Life(200, False)]
    study = fit_lives([Life(0, True), *others])
    interval = fit_lives([Life(40, True, last_ok_hours=0), *others])
    assert study.models["weibull"] == interval.models["weibull"]
    assert study.models["exponential"].parameters["rate"].value == 4 / 500
    assert any("age zero" in note for note in study.notes)


@st.composite
def awkward_lives(draw):
    ages = st.sampled_from([0, 0.001, 1, 2, 2.5, 10, 11, 300, 1e5])
    entry, last_ok, hours = sorted(draw(st.tuples(ages, ages, ages)))
    failed = draw(st.booleans())
    return Life(
        hours,
        failed,
        draw(st.sampled_from([1, 1, 2, 1000])),
        draw(st.sampled_from([0, entry])),
        draw(st.sampled_from([None, last_ok])) if failed else None,
    )


@pytest.mark.filterwarnings("error::RuntimeWarning")
@given(st.lists(awkward_lives(), max_size=7))
def test_any_table_gets_sane_parameters_or_a_reason(lives):
    study = fit_lives(lives)
    named = [name for name in (*study.models, *study.refusals) if name != "limited_weibull"]
    assert sorted(named) == ["exponential", "lognormal", "weibull"]
    for model in study.models.values():
        assert math.isfinite(model.log_likelihood)
        for each in (*model.parameters.values(), model.b10_hours):
            assert each.low <= each.value <= each.high
    if "weibull" in study.models:
        constant = study.models["exponential"].log_likelihood
        assert study.models["weibull"].log_likelihood > constant - 1e-6
    curve = study.curve
    for low, value, high in zip(curve.low, curve.survival, curve.high, strict=True):
        assert 0 <= low <= value <= high <= 1


@pytest.mark.parametrize(
    "lives",
    [
        [Life(100, True), Life(100.01, True), Life(50, False)],
        [Life(1, True), Life(900, True), Life(1000, False, count=10**6)],
        [Life(50, True, count=5), Life(80, False)],
    ],
    ids=["steep", "far beyond the data", "tied, with a later survivor"],
)
def test_any_finite_peak_is_fitted(lives):
    """Without late entry the shape solves one equation."""
    hours, failed, count = np.array([(x.hours, x.failed, x.count) for x in lives]).T
    logs = np.log(hours / hours.max())

    def slope(shape):
        weights = count * np.exp(shape * logs)
        return 1 / shape + np.average(logs, weights=count * failed) - logs @ weights / weights.sum()

    shape = fit_lives(lives).models["weibull"].parameters["shape"]
    assert shape.value == pytest.approx(optimize.brentq(slope, 1e-2, 1e6), rel=1e-6)


def test_a_shape_that_rests_on_the_survivors_is_never_the_best():
    study = fit_lives([Life(50, True, count=30), Life(60, False)])
    assert study.models["weibull"].aicc < study.models["exponential"].aicc
    assert study.best == "exponential"
    assert any("do not rely" in note for note in study.notes)
