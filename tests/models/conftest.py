import json
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples" / "models"


@pytest.fixture
def example(tstick):
    """The JSON that `tstick model` prints for one of the manual's model files."""

    def run(name, *arguments):
        return json.loads(tstick("model", EXAMPLES / f"{name}.toml", "--json", *arguments).stdout)

    return run


@pytest.fixture
def model_file(tmp_path):
    def write(text):
        path = tmp_path / "model.toml"
        path.write_text(text, encoding="utf-8")
        return path

    return write


@pytest.fixture
def model(tstick, model_file):
    """The JSON that `tstick model` prints for a model given as text."""
    return lambda text, *more: json.loads(tstick("model", model_file(text), "--json", *more).stdout)
