"""Published and hand-worked values, each from a model file through the general solvers."""

import math

import pytest
from pytest import approx  # noqa: PT013


def digits(text):
    """Equal once rounded to the digits that the source gives."""
    return approx(float(text), abs=0.51 * 10 ** -len(text.partition(".")[2]))


@pytest.mark.parametrize(
    ("block", "reliability"),
    [("single", "0.367879"), ("hot_pair", "0.600424"), ("cold_pair", "0.735759")],
)
def test_redundancy_after_one_mean_life_both_exactly_and_simulated(example, block, reliability):
    result = example("redundancy")
    assert result["blocks"][block]["reliability"][-1] == digits(reliability)
    simulated = result["simulation"]["blocks"][block]["reliability"]
    assert abs(simulated["value"] - float(reliability)) < 3 * simulated["standard_error"] < 0.011


def test_the_airport_after_a_day_a_week_and_a_month(example):
    result = example("airport")
    for name, values in {
        "runways": ("0.960789", "0.755784", "0.301194"),
        "gates": ("0.999868", "0.766748", "0.0023331"),
        "deicers": ("0.990944", "0.746574", "0.0970954"),
    }.items():
        assert result["blocks"][name]["reliability"] == list(map(digits, values))
    assert result["reliability"] == list(map(digits, ("0.951963", "0.432636", "0.0000682305")))
    assert result["blocks"]["gates"]["mean_time_to_failure"] == approx(1627 / 2520 / 0.06, rel=1e-9)


def test_the_airports_what_ifs(example):
    changes = example("airport")["what_ifs"]
    gains = {(one["block"], one["added_units"]): one["block_gain"] for one in changes}
    for name, values in {
        "runways": ("16.6667", "29.1667", "39.1667"),
        "gates": ("1.51515", "2.90404", "4.18609"),
        "deicers": ("3.33333", "5.83333", "7.83333"),
    }.items():
        assert [gains[name, added] for added in (1, 2, 3)] == list(map(digits, values))
    assert gains["runways", 0] == approx(1 / (2 * 0.02 * 0.75) - 25)


def test_a_bridge_from_its_path_sets(example):
    assert example("bridge")["reliability"] == [approx(0.97848)]


def test_a_bridge_from_its_cut_sets(model):
    parts = "\n".join(f"blocks.{name}.reliability = 0.9" for name in "abcde")
    cuts = 'system.cuts = [["a", "b"], ["d", "e"], ["a", "c", "e"], ["b", "c", "d"]]'
    assert model(f"times = [1]\n{cuts}\n{parts}")["reliability"] == [approx(0.97848)]


def test_reopening_with_one_truck_and_with_two(example):
    assert example("reopening")["sweeps"][0]["measures"] == {
        "reach.open.mean_time": [digits("21.6667"), digits("15.8333")],
        "reach.open.time_to_chance": [digits("53.6765"), digits("39.8451")],
        "reach.open.chance": [digits("0.911320"), digits("0.968070")],
    }


def test_trucks_and_repairers(example):
    result = example("trucks")
    assert len(result["steady_state"]) == 9
    assert list(result["sweeps"][0]["measures"].values()) == [
        [digits("0.826121"), digits("0.826446")],
        [digits("0.165329"), digits("0.165289")],
        [digits("0.0085491"), digits("0.00826446")],
    ]
    assert result["mean_time_to_first_failure"] == digits("64.9673")
    assert result["mean_time_to_failure"] == digits("64.1323")
    assert result["mean_up_time"] == digits("59.9682")
    assert result["rewards"]["reopening"]["steady_state"] == digits("0.950412")
    assert result["solutions"][0]["value"] == digits("0.145861")


def test_detection_delay_and_voting_give_the_exact_value_beside_the_approximation(example):
    measures = example("voting")["sweeps"][0]["measures"]
    one = 20 / (10_000 + 20)
    assert measures["approximate_unavailability"][:2] == approx([0.002, 1.2e-5])
    assert measures["unavailability"][:2] == approx([one, 3 * one**2 - 2 * one**3])


def test_copula_repair_gives_the_papers_availability_and_profit(example):
    result = example("copula")
    assert result["availability"] == digits("0.84464")
    assert result["mean_down_time"] == approx(1 / math.e)
    assert result["mean_time_to_first_failure"] == approx(1 / 0.5)
    assert result["point_availability"][:3] == list(map(digits, ("0.85086", "0.84489", "0.84465")))
    # The paper rounds its coefficients.
    assert [one["accumulated"] for one in result["rewards"].values()] == [
        approx([0.84740, 1.65399, 2.45919, 8.09557], abs=3e-5),
        approx([0.80382, 1.57049, 2.33620, 7.69648], abs=3e-5),
        approx([0.45519, 0.90257, 1.35226, 4.50371], abs=3e-5),
    ]


def test_the_copula_couples_two_repairs_as_its_formula_says(example):
    result = example("copula", "--set", "theta=2", "--set", "phi=exp(0.4)", "--set", "z=0.3")
    assert result["mean_down_time"] == approx(math.exp(-0.5))


def test_only_the_mean_repair_time_decides_long_run_availability(example):
    result = example("general-repair")
    assert result["availability"] == approx(1 / (1 + 0.5 * 0.8), rel=1e-9)
    assert result["mean_time_to_first_failure"] == approx(2, rel=1e-9)
    assert result["mean_time_to_failure"] == approx(2, rel=1e-9)
    assert result["reliability"] == approx([math.exp(-t / 2) for t in (1, 2, 3, 10)], abs=1e-6)


def test_the_quartet_takes_the_rate_that_the_table_gives(example, tmp_path):
    table = tmp_path / "table.csv"
    table.write_text(
        "component,failures_per_million_hours,repair_hours,repair_cost\nimu,1000,1,1\nfsr,1500,1,1\n"
    )
    result = example("quartet", "--components", table)
    # A birth-death chain: each further stick down multiplies the weight by failures over repairs.
    load, weights = 0.0025 * 2 * 10, [1.0]
    for playing in (4, 4, 3, 2, 1):
        weights.append(weights[-1] * playing * load)
    assert result["availability"] == approx(sum(weights[:2]) / sum(weights))
    assert result["store"] == {"store.stick.rate_per_hour": approx(0.0025)}
    assert result["cautions"][0].startswith("Prediction only")


def test_a_stick_with_a_sensor_out_is_up_but_earns_less(example):
    result = example("sensor-out")
    steady, rates = result["steady_state"], result["parameters"]
    assert result["availability"] == approx(1 - steady["silent"])
    leaving = 1 / 8 + rates["fatal"] + rates["pressure"]
    assert steady["no_motion"] == approx(steady["whole"] * rates["motion"] / leaving)
    assert (
        steady["whole"] < result["rewards"]["expression"]["steady_state"] < result["availability"]
    )
