"""`tstick model` as a person meets it: its messages, its tables and its page."""

import re

import pytest

from tests.models.conftest import EXAMPLES

CHAIN = '[chain]\nstates = ["up", "down"]\ntransitions = [%s]\n'
FAILS = '{ from = "up", to = "down", rate = %s }'
REPAIRED = "blocks.a = { rate = 1, repair = 1 }\n"
COUNTER = "[chain]\nvariables.n = { max = %s, start = 0 }\ntransitions = [%s]"
SOLVE = """parameters.r = 1\nblocks.a.rate = "r"
solve = [{ parameter = "r", between = [1, 2], measure = "%s", equals = 5 }]"""
DOUBLING = "".join(
    f'blocks.{x}{n}.series = ["a{n + 1}", "b{n + 1}"]\n' for n in range(25) for x in "ab"
)

REFUSALS = {
    "blocks, fan, rate: -1 is negative": "blocks.fan.rate = -1",
    "(up to down), rate: '1 - 3' gives -2, which is negative": CHAIN % FAILS % '"1 - 3"',
    "gives -1 in state 'n=2', which is negative": COUNTER % (3, '{ change.n = 1, rate = "1 - n" }'),
    "'gama' is not a known name. Did you mean gamma?": "parameters.gamma = 1\n"
    + CHAIN % FAILS % '"gama"',
    "Did you mean store.imu.rate_per_hour?": 'blocks.a.rate = "store.imu.rate"',
    "'dwn' is not a state. Did you mean down?": CHAIN % '{ from = "up", to = "dwn", rate = 1 }',
    "'fans' is not a block. Did you mean fan?": 'system.series = ["fans"]\nblocks.fan.rate = 1',
    "'repiar' is not a known key. Did you mean repair?": "blocks.a = { rate = 1, repiar = 2 }",
    "no single steady state: it has 2 sets": CHAIN % "",
    "1,000,001 states, and the limit is 50,000": COUNTER % (1e6, ""),
    "501 blocks, and the limit is 500": "\n".join(f"blocks.b{i}.rate = 1" for i in range(501)),
    "may have 5,000 places": DOUBLING + "blocks.a25.rate = 1\nblocks.b25.rate = 1",
    "too intricate": f"system = {{ needed = 200, of = {[f'b{i}' for i in range(400)]} }}\n"
    + "\n".join(f"blocks.b{i}.rate = 1" for i in range(400)),
    "too large and stiff": "times = [1e20]\n" + COUNTER % (999, "{ change.n = 1, rate = 1 }"),
    "times in one run": REPAIRED + "simulation.duration = 1e9",
    "Use at most": REPAIRED + "simulation = { duration = 9e3, runs = 9e6 }",
    "a depends on itself (a -> b -> a)": 'parameters = { a = "b", b = "a" }\nblocks.x.rate = 1',
    "contains itself (a -> b -> a)": 'blocks.a.series = ["b"]\nblocks.b.series = ["a"]',
    "blocks, b: no group names it": 'system.series = ["a"]\nblocks.a.rate = 1\nblocks.b.rate = 1',
    "needed: 3 is out of range": "blocks.a = { rate = 1, units = 2, needed = 3 }",
    "units: 1.5 is not a whole number": "blocks.a = { rate = 1, units = 1.5 }",
    "division by zero": 'blocks.a.rate = "1 / 0"',
    "give a finite number": "blocks.a.rate = nan",
    "test_interval has no meaning without repair": "blocks.a = { rate = 1, test_interval = 2 }",
    "scale has no meaning beside distribution": "blocks.a.life = { shape = 2, scale = 3 }",
    "give exactly one of blocks, chain": "",
    "Widen `between`": SOLVE % "mean_time_to_failure",
    "Did you mean mean_time_to_failure?": SOLVE % "mean_time_to_fail",
    "theta >= 1": 'blocks.a.rate = "gumbel_hougaard(1, 1, 0.5)"',
}


@pytest.mark.parametrize("message", REFUSALS)
def test_a_faulty_model_gets_one_message_that_names_the_file_and_the_fault(
    tstick, model_file, message
):
    path = model_file(REFUSALS[message])
    result = tstick("model", path, fails=True)
    assert message in result.stderr
    assert result.stderr.startswith(f"Error: {path}")
    assert result.stderr.count("\n") == 1


def test_an_expression_is_never_run(tstick, model_file, tmp_path):
    marker = tmp_path / "marker"
    tstick("model", model_file(f"blocks.a.rate = \"open('{marker.as_posix()}', 'w')\""), fails=True)
    assert not marker.exists()


def test_a_model_without_store_names_never_opens_the_store(model, store_path):
    store_path.write_text("not a database")
    assert model("blocks.a.rate = 0.5")["mean_time_to_failure"] == pytest.approx(2)


def test_the_failure_list_never_replaces_a_file(tstick, tmp_path):
    kept = tmp_path / "kept.csv"
    kept.write_text("mine")
    tstick("model", EXAMPLES / "redundancy.toml", "--failures", kept, fails=True)
    assert kept.read_text() == "mine"


@pytest.mark.parametrize(
    ("name", "figure", "drawn"),
    [
        ("airport", "6.82305e-05", "6 of 10"),
        ("redundancy", "0.735759", "1 of 2, cold"),
        ("bridge", "0.97848", "1 of 4"),
        ("trucks", "64.9673", ">repairers=2<"),
        ("general-repair", "0.714286", ">mean 0.8<"),
    ],
)
def test_the_terminal_and_the_page_show_the_figures_and_the_page_draws_the_model(
    tstick, tmp_path, name, figure, drawn
):
    page = tmp_path / "model.html"
    assert figure in tstick("model", EXAMPLES / f"{name}.toml", "--out", page).stdout
    html = page.read_text(encoding="utf-8")
    assert figure in html
    assert drawn in html
    assert 'class="chart"' in html


@pytest.mark.parametrize(
    "text",
    [
        'title = "<i>"\nblocks."<i>" = { rate = 1, units = 2 }\nblocks.b.rate = 0',
        '[chain]\nstates = ["<i>", "b"]\ntransitions = [{ from = "<i>", to = "b", rate = 1 }]',
    ],
)
def test_names_with_markup_stay_text_on_the_page(tstick, model_file, tmp_path, text):
    tstick("model", model_file(text), "--out", tmp_path / "model.html")
    html = (tmp_path / "model.html").read_text(encoding="utf-8")
    assert "<i>" not in html
    assert "&lt;i&gt;" in html


def test_every_model_in_the_manual_solves(model):
    manual = (EXAMPLES.parents[1] / "models.md").read_text(encoding="utf-8")
    texts = re.findall(r"^```toml\n(.*?)^```", manual, re.M | re.S)
    assert [0.9 < model(text)["availability"] < 1 for text in texts] == [True] * 3
