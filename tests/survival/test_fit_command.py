import json
from pathlib import Path

import pytest

DATA = Path(__file__).parents[2] / "docs" / "examples" / "data"

# From survreg, in R's survival package 3.5.3.
SURVREG = {
    "generator-fans": {
        "exponential": {"rate": 3.4839159e-05, "log_likelihood": -135.17722},
        "weibull": {"shape": 1.0584458, "scale": 26296.845, "log_likelihood": -135.15272},
        "lognormal": {"mu": 10.143239, "sigma": 1.6795926, "log_likelihood": -134.54965},
    },
    "turbine-part-cracks": {
        "exponential": {"rate": 1.6562484e-05, "log_likelihood": -316.61968},
        "weibull": {"shape": 1.4847675, "scale": 52368.099, "log_likelihood": -309.63118},
        "lognormal": {"mu": 10.620472, "sigma": 0.99899997, "log_likelihood": -311.88225},
    },
}


@pytest.fixture
def table(tmp_path):
    def write(text):
        path = tmp_path / "lives.csv"
        path.write_text(text, encoding="utf-8")
        return path

    return write


@pytest.mark.parametrize("name", SURVREG)
def test_published_data_give_the_fits_of_r(tstick, name):
    models = json.loads(tstick("fit", DATA / f"{name}.csv", "--json").stdout)["models"]
    for model, expected in SURVREG[name].items():
        assert {key: models[model][key] for key in expected} == pytest.approx(expected, rel=1e-6)


def test_the_table_names_every_model_and_the_best(tstick):
    output = tstick("fit", DATA / "turbine-part-cracks.csv").stdout
    assert all(word in output for word in ("Exponential", "Log-normal", "1.485", "52,370"))
    assert "Lowest AICc: Weibull" in output


def test_an_unsupported_model_is_null_and_the_bound_is_given(tstick, table):
    path = table("hours,failed\n600,0\n400,0\n")
    document = json.loads(tstick("fit", path, "--json").stdout)
    assert document["models"] == dict.fromkeys(
        ["exponential", "weibull", "lognormal", "limited_weibull"]
    )
    assert document["rate_bounds"]["high"] == pytest.approx(0.0029957, rel=1e-4)
    assert "at most 0.002996 per hour" in " ".join(tstick("fit", path).stdout.split())


def test_pooled_components_are_pointed_out_and_can_be_fitted_apart(tstick, table):
    path = table("hours,failed,component\n100,1,imu\n300,0,imu\n50,1,fsr\n")
    assert "pools 2 components" in tstick("fit", path).stdout
    document = json.loads(tstick("fit", path, "--component", "IMU", "--json").stdout)
    assert document["models"]["exponential"]["rate"] == 1 / 400
    assert "Use one of: fsr, imu" in tstick("fit", path, "--component", "x", fails=True).stderr


def test_the_fans_imported_as_one_component_move_its_rate_and_the_pir(tstick, table):
    header, *rows = (DATA / "generator-fans.csv").read_text(encoding="utf-8").splitlines()
    before = json.loads(tstick("report", "--json").stdout)
    tstick("import", table("\n".join([f"{header},component", *(f"{row},fsr" for row in rows)])))
    after = json.loads(tstick("report", "--json").stdout)
    fsr = after["components"]["fsr"]
    assert (fsr["failures"], fsr["exposure_hours"]) == (12, 344_440)
    assert fsr["rate_per_hour"]["value"] == pytest.approx(12 / 344_440, rel=0.15)
    assert after["pir"]["value"] > 1.2 * before["pir"]["value"]
