"""From a fault in a virtual stick to the report, by the commands that a person runs."""

import json
import random

import pytest
from scipy.stats import chi2

from tstick import api
from tstick.virtual.scenario import Scenario, read_scenario
from tstick.virtual.stick import serve

IMU_DIES = """
board = "5gw-trill"
name = "TStick_501"
seed = 1

[[run]]
minutes = 60
faults = [{ kind = "capsense_absent", at_minute = 20, seconds = 0.5 }]

[[run]]
minutes = 60
faults = [{ kind = "imu_absent", at_minute = 30 }]
"""


def test_an_imu_that_stays_dead_fails_once_and_a_second_sync_changes_nothing(tstick, tmp_path):
    scenario = tmp_path / "scenario.toml"
    scenario.write_text(IMU_DIES + "\n[[run]]\nminutes = 60\n" * 3, encoding="utf-8")
    with serve(read_scenario(scenario), tmp_path / "flash") as stick:
        summary = tstick("sync", "--port", stick.port).stdout
        first = tstick("report", "--json").stdout
        assert "No new failure" in tstick("sync", "--port", stick.port).stdout
    assert tstick("report", "--json").stdout == first

    assert "Added 5.0 use hours" in summary
    assert "Failure in run 2: imu" in summary
    assert "capsense 1" in summary
    parts = json.loads(first)["components"]
    assert {name: part["failures"] for name, part in parts.items() if part["failures"]} == {
        "imu": 1
    }
    assert parts.pop("imu")["exposure_hours"] == pytest.approx(1.5, abs=0.01)
    assert [part["exposure_hours"] for part in parts.values()] == pytest.approx([5] * 8, abs=0.02)


def test_known_rates_come_back_through_firmware_sync_and_repairs(tstick, tmp_path):
    """Each run ends just after a failure drawn at known rates, which is then repaired."""
    true_per_hour = {"imu": 1.6, "fsr": 0.8}
    kinds = {"imu": "imu_absent", "fsr": "fsr_short"}
    chance = random.Random(1)
    cut_short = []
    for _ in range(24):
        lives = {part: chance.expovariate(rate) for part, rate in true_per_hour.items()}
        cut_short.append(min(lives.items(), key=lambda item: item[1]))

    mended = {"repaired": list(kinds.values())}
    runs = [
        {
            "minutes": 60 * hours + 0.5,
            "faults": [{"kind": kinds[part], "at_minute": 60 * hours}],
            **mended,
        }
        for part, hours in cut_short
    ]
    with serve(Scenario(name="TStick_600", run=runs, serve=mended), tmp_path / "flash") as stick:
        tstick("sync", "--port", stick.port)
    played = [run for run in api.load_history().instruments[0].runs if run.use_hours]
    for run, (part, _) in zip(played, cut_short, strict=True):
        at_hours = run.at_hours + run.use_hours
        tstick("repair", "TStick_600", part, "--action", "replace", "--at-hours", at_hours)

    report = api.load_report()
    hours = sum(hours for _, hours in cut_short)
    for part, true_rate in true_per_hour.items():
        found = report.estimate.components[part]
        failures = sum(failed == part for failed, _ in cut_short)
        assert found.failures == failures
        assert found.exposure_hours == pytest.approx(hours, abs=0.25)
        assert found.rate_per_hour.low < true_rate < found.rate_per_hour.high
        exact = chi2.ppf([0.25, 0.75], 2 * failures) / (2 * hours)
        assert exact[0] < found.rate_per_hour.value < exact[1]
    assert {life.entry_hours for life in report.history.lives} == {0}
    assert report.estimate.failures == len(cut_short)
