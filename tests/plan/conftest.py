import json

import pytest

HEADER = "component,failures_per_million_hours,repair_hours,repair_cost\n"


@pytest.fixture
def table(tmp_path):
    """A stick that fails 0.004 times an hour, three times in four at its connectors."""
    path = tmp_path / "components.csv"
    path.write_text(HEADER + "imu,1000,2,40\nconnectors,3000,0.5,8\n")
    return path


@pytest.fixture
def plan(tstick, table, tmp_path):
    """The JSON of `tstick plan` for that stick, given a season file's text."""

    def run(season, *flags, runs=400):
        path = tmp_path / "season.toml"
        path.write_text(season, encoding="utf-8")
        flags = (*flags, "--components", table, "--runs", runs, "--json")
        return json.loads(tstick("plan", path, *flags).stdout)

    return run
