"""Whole virtual sticks, as `tstick sim` and as a library."""

import ast
import os
import select
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.marks import needs_micropython
from tstick.bundled import FIRMWARE_PACKAGE
from tstick.device.sync import sync_port
from tstick.errors import TStickError
from tstick.history.derive import derive_history
from tstick.store import Store
from tstick.virtual import interpreter
from tstick.virtual.flash_file import open_flash
from tstick.virtual.scenario import Scenario, read_scenario
from tstick.virtual.stick import play, serve

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples" / "scenarios"


@pytest.fixture
def synced(store_path):
    def sync(port):
        with Store.open(store_path) as store:
            sync_port(port, store)
            history = derive_history(store.evidence())
        assert history.simulated
        (stick,) = history.instruments
        return stick

    return sync


@contextmanager
def sim(scenario, flash, **environment):
    with subprocess.Popen(
        [sys.executable, "-m", "tstick", "sim", scenario, "--flash", flash],
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM to catch")
@pytest.mark.parametrize("engine", [pytest.param("", marks=needs_micropython), "cpython"])
def test_sim_prints_its_port_first_serves_and_ends_cleanly(engine, synced, tmp_path):
    flash = tmp_path / "a folder" / "stíck"
    with sim(EXAMPLES / "imu-dies.toml", flash, TSTICK_SIM=engine) as (process, port):
        stick = synced(port)
        process.send_signal(signal.SIGTERM)
        rest, notes = process.communicate(timeout=60)
    assert (process.returncode, rest) == (0, "")
    assert ("runs under CPython" in notes) == port.startswith("socket://") == bool(engine)
    assert flash.is_dir() == bool(engine)
    with open_flash(flash, "", as_folder=bool(engine)) as kept:
        assert kept.state.cycles > 0  # only a stick that was stopped in order saves its wear
    assert [(one.component, one.run) for one in stick.failures] == [("imu", 2)]
    assert [one.component for one in stick.glitches] == ["capsense"]
    assert stick.use_hours == pytest.approx(5, abs=0.01)


@needs_micropython
def test_a_killed_sim_leaves_no_interpreter_and_no_failure(synced, tmp_path):
    with sim(EXAMPLES / "gestures.toml", tmp_path / "flash") as (process, port):
        line = os.open(port, os.O_RDONLY | os.O_NOCTTY)
        process.kill()
    hung_up = select.select([line], [], [], 60)[0]
    os.close(line)
    assert hung_up
    with serve(Scenario(), tmp_path / "flash") as served:
        assert [run.ending for run in synced(served.port).runs] == ["sleep", None]


def test_the_tour_example_has_the_failures_and_endings_that_it_names(synced, tmp_path):
    scenario = read_scenario(EXAMPLES / "hard-tour.toml").model_copy(update={"stride_seconds": 20})
    with serve(scenario, tmp_path / "flash") as served:
        stick = synced(served.port)
    assert [one.component for one in stick.failures] == ["connectors", "esp32"]
    endings = [run.ending for run in stick.runs]
    assert endings == ["switch_off", "flat_battery", "switch_off", "crash", None]
    assert stick.runs[2].use_hours == 0


def test_a_flash_file_carries_on_its_log_its_last_ending_and_its_worn_cell(synced, tmp_path):
    first = {"name": "Ada", "battery": {"health": 0.9}, "run": [{"minutes": 6, "ends": "watchdog"}]}
    play(Scenario(**first), tmp_path / "flash")
    with serve(Scenario(serve={"activity": "play"}), tmp_path / "flash"):
        pass
    with serve(Scenario(run=[{"minutes": 6}]), tmp_path / "flash") as served:
        stick = synced(served.port)
    assert stick.name == "Ada"
    assert [run.ending for run in stick.runs] == ["watchdog", "sleep", "sleep", None]
    assert stick.battery[-1].full_mah == pytest.approx(1800, abs=5)


def test_a_board_with_no_switch_is_switched_off_by_sleep(synced, tmp_path):
    scenario = Scenario(board="5gw-trill", run=[{"minutes": 30, "ends": "switch_off"}])
    with serve(scenario, tmp_path / "flash") as served:
        stick = synced(served.port)
    assert (stick.runs[0].ending, stick.failures, stick.glitches) == ("sleep", (), ())
    assert stick.use_hours == pytest.approx(0.5, abs=0.01)


def test_a_run_that_outlasts_the_battery_is_off_the_charger_when_it_loses_power(synced, tmp_path):
    run = {"minutes": 30, "battery_percent": 16, "ends": "power_loss"}
    with serve(Scenario(run=[run]), tmp_path / "flash") as served:
        assert [one.symptom for one in synced(served.port).failures] == ["power_loss"]


@needs_micropython
def test_mpremote_interrupts_the_firmware_and_keeps_the_repl_across_a_soft_reset(tmp_path):
    code = "import machine; print(machine.unique_id()[:4])"
    with serve(Scenario(), tmp_path / "flash") as stick:
        command = [sys.executable, "-m", "mpremote", "connect", stick.port, "exec", code]
        said = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert said.stdout.strip() == r"b'\x02SIM'"


@pytest.mark.parametrize("engine", ["", "cpython"])
def test_firmware_that_dies_outside_its_own_handler_is_reported(engine, monkeypatch, tmp_path):
    (tmp_path / "main.py").write_text("raise KeyError('at boot')")
    monkeypatch.setattr(interpreter, "FIRMWARE_MAIN", tmp_path / "main.py")
    monkeypatch.setenv("TSTICK_SIM", engine)
    with pytest.raises(TStickError, match=r"(?s)main\.py.*KeyError"):
        play(Scenario(run=[{"minutes": 1}]), tmp_path / "flash")


@pytest.mark.parametrize("engine", ["", "cpython"])
def test_a_simulator_that_cannot_load_is_reported(engine, monkeypatch, tmp_path):
    def stage_without_clock(folder, **options):
        environment = interpreter.stage(folder, **options)
        (folder / "board" / "clock.py").unlink()
        return environment

    monkeypatch.setattr("tstick.virtual.stick.stage", stage_without_clock)
    monkeypatch.setenv("TSTICK_SIM", engine)
    with pytest.raises(TStickError, match=r"(?s)stick stopped.*board\.clock"):
        play(Scenario(), tmp_path / "flash")


def test_no_firmware_module_rebinds_a_global_which_would_outlive_a_virtual_reset():
    for path in FIRMWARE_PACKAGE.rglob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        assert not any(isinstance(node, ast.Global) for node in nodes), path
