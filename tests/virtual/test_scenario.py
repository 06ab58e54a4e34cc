import shutil
from pathlib import Path

import pytest

from tstick.bundled import HARDWARE
from tstick.virtual.scenario import read_scenario

RUN = "[[run]]\nminutes = 5\n"
EXAMPLES = sorted(Path(__file__).parents[2].glob("docs/examples/scenarios/*.toml"))


@pytest.fixture(autouse=True)
def _never_serve(monkeypatch):
    """`sim` would serve for ever on input that it wrongly accepted."""
    monkeypatch.setattr("tstick.virtual.stick.serve", lambda *_: pytest.fail("it was accepted"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[run]]\nminuts = 5", "run 1: 'minuts' is not a known key. Did you mean minutes?"),
        ("[[run]]\nactivity = 'play'", "run 1: the key minutes is missing"),
        ("[[run]]\nminutes = -1", "run 1, minutes: the value should be greater than 0"),
        ("[[run]]\nminutes = nan", "run 1, minutes"),
        ("[[run]]\nminutes = true", "run 1, minutes"),
        ("[[run]]\nminutes = 2e5\n" * 2, "over 5,000 hours"),
        ("[run]\nminutes = 5", "[[run]]"),
        (RUN + "ends = 'slep'", "Did you mean sleep?"),
        (RUN + "activity = 'juggling'", "Use one of play, idle"),
        (RUN * 2 + "faults = [{kind = 'imu_absnet'}]", "run 2, faults 1, kind: 'imu_absnet'"),
        (RUN + "faults = [{kind = 'fsr_open', at_minute = 6}]", "but the run lasts 5"),
        (RUN + "faults = [{kind = 'touch_dead', channels = [30]}]", "has channels 0 to 29"),
        (RUN + "faults = [{kind = 'fsr_open', channels = [1]}]", "only touch_stuck and touch_dead"),
        (RUN + "faults = [{kind = 'capsense_absent', unit = 1}]", "is at most 0"),
        (RUN + "gestures = [{kind = 'squeeze', amount = 80}]", "from 0 to 1"),
        ("board = '4gw-lolin-trill'\nserve.faults = [{kind = 'gauge_absent'}]", "no fuel gauge"),
        ("board = '5gw-trll'", "Did you mean 5gw-trill?"),
        ("name = 'a/b'", "name must be 1 to 24"),
        ("settings.fsr_ofset = 1", "Did you mean fsr_offset?"),
        ("minutes = ", "is not valid TOML"),
    ],
)
def test_a_bad_scenario_is_refused_with_its_place_and_makes_no_flash(
    text, message, tstick, tmp_path
):
    path = tmp_path / "bad.toml"
    path.write_text(text)
    said = tstick("sim", path, "--flash", tmp_path / "flash", fails=True).output
    assert str(path) in said
    assert message in said
    assert not (tmp_path / "flash").exists()


@pytest.mark.parametrize("target", ["8000", "localhost", "localhost:0", "localhost:70000", ":80"])
def test_an_osc_target_needs_a_host_and_a_port(target, tstick, tmp_path):
    arguments = ("sim", EXAMPLES[0], "--flash", tmp_path / "flash", "--osc", target)
    assert "localhost:8000" in tstick(*arguments, fails=True).output


def test_words_may_be_typed_with_capitals_hyphens_or_spaces(tmp_path):
    (tmp_path / "a.toml").write_text(RUN + "ends = 'Power loss'\nfaults = [{kind = 'IMU-absent'}]")
    (run,) = read_scenario(tmp_path / "a.toml").run
    assert (run.ends, run.faults[0].kind) == ("power_loss", "imu_absent")


def test_a_profile_is_found_beside_the_scenario(tmp_path):
    shutil.copy(HARDWARE / "boards" / "5gw-enchanti.toml", tmp_path / "mine.toml")
    (tmp_path / "a.toml").write_text(
        f"board = 'mine.toml'\n{RUN}faults = [{{kind = 'touch_stuck'}}]"
    )
    assert read_scenario(tmp_path / "a.toml").run[0].faults[0].channels == [60 // 3]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_each_example_is_a_scenario(path):
    scenario = read_scenario(path)
    assert scenario.run or scenario.serve.gestures
