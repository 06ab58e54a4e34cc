"""What loads when: everyday commands stay light, and nothing needs Unix in order to load."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import tstick
from tstick.virtual.scenario import Scenario
from tstick.virtual.stick import serve

STATISTICS = {"numpy", "scipy", "pandas", "lifelines", "matplotlib"}
UNIX_ONLY = {"fcntl", "grp", "posix", "pty", "pwd", "resource", "syslog", "termios", "tty"}


def loaded_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "tstick", *arguments]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-2000:]
    loaded = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "click" in loaded
    return loaded


@pytest.mark.parametrize("argument", ["--help", "status"])
def test_quick_commands_load_nothing_slow(argument):
    assert not loaded_by(argument) & {
        *STATISTICS,
        "pydantic",
        "openpyxl",
        "bleak",
        "jinja2",
        "flask",
        "cheroot",
    }


def test_sync_loads_no_statistics(tmp_path):
    with serve(Scenario(run=[{"minutes": 1}]), tmp_path / "flash") as stick:
        assert not loaded_by("sync", "--port", stick.port) & STATISTICS


def test_no_module_imports_a_unix_only_name_at_load():
    for path in Path(tstick.__file__).parent.rglob("*.py"):
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.Import):
                assert not UNIX_ONLY & {alias.name for alias in node.names}, path
            elif isinstance(node, ast.ImportFrom):
                assert node.module not in UNIX_ONLY, path
