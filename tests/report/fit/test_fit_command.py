import json
import math
from pathlib import Path

import pytest
from scipy import stats

DATA = Path(__file__).parents[3] / "docs" / "examples" / "data"
TABLES = Path(__file__).parent / "tables"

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


@pytest.fixture
def fit(tstick):
    """The JSON for one of the made-up tables, or for any path."""

    def run(name, *options):
        path = TABLES / f"{name}.csv" if isinstance(name, str) else name
        return json.loads(tstick("fit", path, *options, "--json").stdout)

    return run


def values(model, *names):
    return [model[name] for name in names]


# Lives, failures, and from survreg or a likelihood written apart: rate, shape and scale.
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("f-is-failure", (44, 7, 2.49066e-4, 1.11809, 3327.52)),
        ("count-named-n", (187, 7, 3.82294e-5, 1.00956, 25358.9)),
        ("entry-named-start", (7, 5, 2.56410e-3, 1.20772, 473.378)),
        ("layout-r", (6, 3, 9.90099e-4, 1.30843, 890.986)),
        ("layout-meeker", (29, 4, 2.56987e-4, 1.06153, 3483.14)),
        ("layout-jmp", (20, 4, 4 / 9270, 1.97895, 1064.41)),
        ("layout-weibullpp", (21, 4, 4 / 8940, 1.57993, 1265.15)),
    ],
)
def test_other_programs_layouts_give_the_right_fit(fit, name, expected):
    document = fit(name)
    rate, weibull = document["models"]["exponential"]["rate"], document["models"]["weibull"]
    found = [*values(document, "lives", "failures"), rate, *values(weibull, "shape", "scale")]
    assert found == pytest.approx(expected, rel=1e-5)


def test_a_component_is_chosen_by_its_plain_name(fit):
    document = fit("plain-name", "--component", "touch board")
    assert (document["lives"], document["models"]["exponential"]["rate"]) == (2, 1 / 400)


def test_early_failures_reject_a_constant_rate_for_a_bad_tenth(fit):
    document = fit("early-failures")
    assert document["constant_rate_test"]["statistic"] == pytest.approx(38.6, abs=0.05)
    assert "A constant rate is rejected" in document["notes"][0]
    limited = document["models"][document["best"]]
    expected = [0.1, 1.17093, 3.79135]
    assert values(limited, "fraction", "shape", "scale") == pytest.approx(expected, rel=1e-5)
    assert limited["mean_life"] is None


@pytest.mark.parametrize("options", [(), ("--by", "Generation")])
def test_generations_that_differ_are_fitted_apart_even_unasked(fit, options):
    document = fit("pooled-generations", *options)
    weibulls = [document["groups"][name]["models"]["weibull"] for name in ("4gw", "5gw")]
    found = [value for one in weibulls for value in values(one, "shape", "scale")]
    assert found == pytest.approx([4.69998, 211.164, 4.29910, 1621.83], rel=1e-5)
    assert document["log_rank_p"] == pytest.approx(0.000139, abs=5e-7)
    assert document["common_shape"]["holds"]
    assert any("generations differ" in note for note in document["notes"]) == (not options)


def test_repeated_repairs_are_read_either_way_and_the_output_says_which(fit):
    parts, histories = fit("repeated-repairs"), fit("repeated-repairs", "--recurrent")
    assert (parts["exposure_hours"], parts["recurrent"]) == (8210, None)
    assert any("separate part" in sentence for sentence in parts["reading"])
    recurrent = histories["recurrent"]
    assert values(recurrent, "exposure", "events") == [3000, 11]
    assert histories["models"]["exponential"]["rate"] == pytest.approx(11 / 3000)
    assert recurrent["mcf"][-1] == pytest.approx(11 / 3)
    # Crow's closed form, for units that are all watched to one age.
    rows = (TABLES / "repeated-repairs.csv").read_text(encoding="utf-8").splitlines()
    logs = [math.log(1000 / float(row.split(",")[2])) for row in rows if row.endswith(",1")]
    assert recurrent["power_law"]["shape"] == pytest.approx(11 / sum(logs))


def test_inspections_give_turnbulls_curve(fit):
    document = fit("inspection-curve")
    assert document["curve_method"] == "Turnbull"
    assert document["kaplan_meier"]["survival"] == pytest.approx([1, 0.9, 0.7, 0.5, 0.4])


def test_answers_are_those_of_the_fitted_distribution_at_the_confidence_asked(fit):
    asked = "--at", 400, "--b-life", 1, "--model", "weibull"
    narrow, wide = (fit("layout-r", *asked, "--confidence", c) for c in ("0.8", "99%"))
    weibull, life = narrow["models"]["weibull"], stats.weibull_min(1.30843, scale=890.986)
    found = [
        weibull["reliability"][0]["value"],
        weibull["b_lives"][0]["value"],
        weibull["mean_life"],
    ]
    assert found == pytest.approx([life.sf(400), life.ppf(0.01), life.mean()], rel=1e-4)
    assert (narrow["answered_by"], wide["confidence"]) == ("weibull", 0.99)
    assert wide["models"]["weibull"]["reliability"][0]["low"] < weibull["reliability"][0]["low"]
    assert wide["rate_bounds"]["high"] == pytest.approx(stats.chi2.ppf(0.995, 8) / (2 * 3030))


def test_the_answer_is_in_the_files_unit_and_says_how_it_was_read(tstick, fit, table):
    path = table("cycles,status,lot\n100,1,a\n300,0,b\n")
    assert values(fit(path), "unit", "exposure_hours") == ["cycles", 400]
    output = tstick("fit", path).stdout
    assert all(x in output for x in ("400 cycles", "per cycle", "1 means failed", "not used: lot"))
    assert "hour" not in output


def test_parts_that_never_failed_demonstrate_a_target_under_a_stated_shape(tstick, fit, table):
    path = table("cycles,failed,count\n2000,0,6\n")
    asked = "--shape", 2, "--at", 1000, "--target", 90
    bound = fit(path, *asked)["stated_shape"]["reliability"][0]
    assert bound == {"age": 1000, "value": None, "at_least": pytest.approx(0.1 ** (1 / 24))}
    assert "already demonstrate" in tstick("fit", path, *asked).stdout
    assert "do not demonstrate" in tstick("fit", path, *asked[2:]).stdout


def test_a_test_can_be_planned_with_no_file(tstick):
    plan = json.loads(tstick("fit", "--target", 0.9, "--at", 500, "--json").stdout)
    assert plan["demonstration"]["trials"][0] == {"parts": 22, "length": 500, "failures": 0}


@pytest.mark.parametrize(
    ("options", "cure"),
    [
        (["--by", "lot"], "--by one of: time, status"),
        (["--b-life", 100], "percentage"),
        (["--confidence", 0.2], "Try 0.95"),
        (["--target", 0.9], "--at"),
        (["--target", 0.9, "--at", 5, "--parts", 3], "--shape"),
        (["--parts", 3], "--target"),
    ],
)
def test_a_question_that_cannot_be_answered_names_its_cure(tstick, options, cure):
    assert cure in tstick("fit", TABLES / "layout-r.csv", *options, fails=True).stderr
