import json
import subprocess
import sys

import pytest

from tests.history.scripted_log import ScriptedLog, fault


def test_an_empty_store_says_how_to_begin_and_is_not_created(tstick, store_path):
    assert "tstick sync" in tstick("status").output
    assert json.loads(tstick("status", "--json").stdout)["instruments"] == []
    assert not store_path.exists()


@pytest.mark.usefixtures("broken_stick")
def test_each_stick_shows_its_state_hours_failures_and_recent_glitches(tstick, save):
    blip = fault("capsense_absent", 0.5, seconds=0.5)
    save(ScriptedLog("TStick_502").play(1, blip).play(10).play(1, blip))
    save(ScriptedLog("TStick_503").play(2, fault("imu_absent", 1, seconds=30)))
    save(ScriptedLog("TStick_504").play(2, fault("button_dead", 1)))
    save(ScriptedLog("TStick_505").play(2, fault("imu_absent", 1)))
    tstick("instrument", "505", "--retire")
    tstick("instrument", "506", "--add")

    sticks = json.loads(tstick("status", "--json").stdout)["instruments"]
    assert [
        (x["state"], x["use_hours"], x["failures"], x["recent_glitches"], len(x["to_do"]))
        for x in sticks
    ] == [
        ("faulty", 10, 1, 0, 1),
        ("ok", 12, 0, 1, 0),
        ("watch", 2, 1, 0, 1),
        ("review", 2, 0, 0, 1),
        ("retired", 2, 1, 0, 0),
        ("no log", 0, 0, 0, 0),
    ]
    text = tstick("status").output
    assert "6 instruments, 28.0 use hours, 3 failures." in text
    assert "TStick_501, imu" in text


def test_rising_glitches_are_shown_whatever_a_diary_adds_after_them(tstick, save):
    blips = (fault("capsense_absent", at, seconds=0.5) for at in (3, 32, 35, 37, 39))
    save(ScriptedLog().play(40, *blips).sync())
    tstick("played", "501", "--hours", "100")

    assert "capsense: glitches are rising, with 4 in the last 10.0" in tstick("status").output
    (stick,) = json.loads(tstick("status", "--json").stdout)["instruments"]
    assert (stick["recent_glitches"], stick["rising_glitches"][0]["earlier"]) == (4, 1)


@pytest.mark.usefixtures("broken_stick")
def test_status_loads_no_heavy_library():
    program = (
        "import sys; from tstick.cli.main import cli; cli(['status'], standalone_mode=False); "
        "sys.exit(', '.join({'numpy', 'pydantic', 'openpyxl'} & set(sys.modules)) or 0)"
    )
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, check=False)
    assert (result.returncode, result.stderr) == (0, b"")
