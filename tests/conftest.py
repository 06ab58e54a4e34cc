import os

import pytest
from click.testing import CliRunner
from hypothesis import settings

from tstick.cli.main import cli

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

# Test workers already fill the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# For what runs outside a test, such as a fixture that several share.
os.environ["TSTICK_CACHE"] = "off"


@pytest.fixture(autouse=True)
def store_path(tmp_path, tmp_path_factory, monkeypatch):
    """Keep every test out of the user's own store and folders."""
    path = tmp_path / "store.sqlite"
    monkeypatch.setenv("TSTICK_STORE", str(path))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    monkeypatch.setenv("TSTICK_CACHE", str(tmp_path_factory.mktemp("cache")))
    return path


@pytest.fixture
def tstick():
    """Run a command in this process, and check its exit status against `fails`."""

    def run(*arguments, fails=False, input=None):
        words = [str(argument) for argument in arguments]
        result = CliRunner().invoke(cli, words, input=input, catch_exceptions=False)
        assert (result.exit_code != 0) == fails, result.output
        return result

    return run
