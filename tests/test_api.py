"""The plan and the models, as a program asks for them."""

import json
import math

import pytest

from tstick import api

TWO_IN_SERIES = """
times = [100]

[parameters]
rate = 0.001

[blocks]
a = { rate = "rate" }
b = { rate = "store.imu.rate_per_hour" }

[system]
series = ["a", "b"]
"""


def test_a_plan_is_the_one_that_the_command_prints(tstick, tmp_path):
    flags = ["--instruments", 3, "--needed", 2, "--months", 1, "--cold-spares", 1, "--runs", 20]
    printed = json.loads(tstick("plan", *flags, "--json").stdout)
    plan = api.load_plan(instruments=3, needed=2, months=1, spares={"cold_sticks": 1}, runs=20)
    assert json.loads(json.dumps(api.plan_json(plan))) == printed
    api.write_plan(plan, tmp_path / "plan.html")
    assert "2 of 3 sticks needed" in (tmp_path / "plan.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"instrumnets": 3}, "Did you mean instruments"),
        ({"months": -1}, "months: the value should be greater than 0"),
        ({"months": math.nan}, "months"),
        ({"spares": {"cold_sticks": 1.5}}, "cold_sticks"),
        ({"runs": 0}, "at least 20 runs"),
    ],
)
def test_a_wrong_key_of_a_plan_is_named(keys, cause):
    with pytest.raises(api.TStickError, match=cause):
        api.load_plan(**keys)


def test_a_model_takes_parameters_and_says_what_it_took_from_the_store(tmp_path):
    (tmp_path / "pair.toml").write_text(TWO_IN_SERIES, encoding="utf-8")
    model = api.load_model(tmp_path / "pair.toml", parameters={"rate": 0.002})
    imu = model.store_values["store.imu.rate_per_hour"]
    assert api.model_json(model)["mean_time_to_failure"] == pytest.approx(1 / (0.002 + imu))
    assert model.cautions[0].startswith("Prediction only")
