"""`tstick check` against the virtual stick, whose player does what the prompts ask."""

import json

import pytest

from tstick.cli import check as check_command
from tstick.device.client import connect
from tstick.history.derive import derive_history
from tstick.store import read_evidence
from tstick.virtual.scenario import Scenario
from tstick.virtual.stick import serve

GESTURES = {
    "press": {"kind": "press", "seconds": 0.3},
    "squeeze": {"kind": "squeeze", "seconds": 0.4},
    "swipe": {"kind": "brush", "seconds": 1.5},
    "shake": {"kind": "shake", "seconds": 1},
}
PATIENT = ("--step-seconds", 120)  # a busy computer may step over a gesture
DEAD_CHANNEL = {"minutes": 30, "faults": [{"kind": "touch_dead", "channels": [7]}]}


@pytest.fixture
def check(tstick, tmp_path, monkeypatch):
    """Serve a scenario and check it. The player repeats a gesture until its step ends."""

    def run(*options, fails=False, input="", times=1, does=GESTURES, **scenario):
        with serve(Scenario(name="TStick_501", **scenario), tmp_path / "flash") as stick:
            next_ms = {}

            def play(_terminal, step, live):
                if step.name in does and live.uptime_ms >= next_ms.get(step, 0):
                    stick.perform(**GESTURES[step.name])
                    next_ms[step] = live.uptime_ms + 1000 * GESTURES[step.name]["seconds"] + 900

            monkeypatch.setattr(check_command._Terminal, "show", play)
            for _ in range(times):
                result = tstick("check", "--port", stick.port, *options, fails=fails, input=input)
            with connect(stick.port) as client:
                return result, client.call("settings")

    return run


def failures(store_path):
    found = derive_history(read_evidence(store_path)).failures
    return [(failure.component, failure.status) for failure in found]


def test_a_sound_stick_is_a_go_and_is_calibrated(check, store_path):
    settings = {"gyro_bias_mdps": [9000, 0, 0]}
    result, stored = check(
        "--json", *PATIENT, run=[{"minutes": 300}], settings=settings, stride_seconds=60
    )
    said = json.loads(result.stdout)
    assert said["go"]
    assert [step["result"] for step in said["steps"]] == ["passed"] * 5
    assert said["calibration"]["fsr_rest"] == pytest.approx(1900, abs=7)
    assert stored["fsr_offset"] == pytest.approx(1950, abs=7)
    assert stored["gyro_bias_mdps"] == pytest.approx([0, 0, 0], abs=500)
    assert said["battery_left_hours"] == pytest.approx(0.95 * 2000 / 160, rel=0.05)
    assert 0 < said["loop_hz"] <= 201
    assert failures(store_path) == []


def test_a_suspected_channel_that_stays_silent_is_confirmed(check, store_path):
    result, _ = check("--step-seconds", 4, run=[DEAD_CHANNEL], fails=True, input="y\n")
    assert "Confirmed" in result.stdout
    assert result.stdout.endswith("NO-GO\n")
    assert failures(store_path) == [("touchsensor", "counted")]


def test_a_suspected_channel_that_answers_is_cleared(check, store_path):
    scenario = {"run": [DEAD_CHANNEL], "serve": {"repaired": ["touch_dead"]}}
    result, stored = check("--no-calibrate", *PATIENT, **scenario)
    assert result.stdout.endswith("\nGO\n")
    assert failures(store_path) == [("touchsensor", "dismissed")]
    assert stored["fsr_offset"] == 2000


def test_a_short_and_a_button_that_were_only_suspected_on_the_shelf_are_confirmed(
    check, store_path
):
    faults = [{"kind": "fsr_short"}, {"kind": "button_stuck"}]
    run = {"minutes": 8, "activity": "idle", "faults": faults}
    check("--step-seconds", 0.3, run=[run], does=(), fails=True, input="y\ny\nn\nn\n")
    assert sorted(failures(store_path)) == [("button", "counted"), ("fsr", "counted")]


def test_a_check_that_nobody_attends_is_a_no_go_that_accuses_nothing(check, store_path):
    result, stored = check("--step-seconds", 0.3, run=[DEAD_CHANNEL], does=(), fails=True)
    assert "Not checked: rest, press, squeeze, swipe, shake" in result.stdout
    assert failures(store_path) == [("touchsensor", "suspected")]
    assert stored["fsr_offset"] == 2000


def test_a_dead_button_is_entered_once_however_often_it_is_checked(check, store_path):
    run = {"minutes": 10, "faults": [{"kind": "button_dead"}]}
    options = {"run": [run], "does": (), "times": 2, "fails": True, "input": "y\nn\nn\nn\n"}
    result, _ = check("--step-seconds", 0.3, **options)
    assert "Problem: The button did not respond." in result.stdout
    assert failures(store_path) == [("button", "counted")]


def test_a_dead_sensor_and_a_low_battery_are_each_a_reason_for_a_no_go(check, tstick):
    runs = [{"minutes": 300, "faults": [{"kind": "imu_absent", "at_minute": 299}]}]
    scenario = {"board": "4gw-lolin-trill", "run": runs, "serve": {"battery_percent": 4}}
    result, _ = check("--json", "--step-seconds", 0.3, does=(), fails=True, **scenario)
    said = json.loads(result.stdout)
    assert said["steps"][-1]["result"] == "blocked"
    assert "The motion sensor stopped answering." in said["problems"]
    assert "The battery will not last a performance of 5 h. Charge it." in said["problems"]
    report = json.loads(tstick("report", "--json").stdout)
    assert report["performance_hours"] == pytest.approx(5, abs=0.005)


def test_a_radio_that_will_not_start_is_shown_and_is_no_parts_failure(check, store_path):
    def failing(call):
        return [{"kind": "call_fails", "call": call}]

    scenario = {
        "settings": {"wifi_ssid": "stage", "osc_targets": [["127.0.0.1", 9]]},
        "run": [{"minutes": 1, "faults": failing("bluetooth_active") + failing("wifi")}],
    }
    result, _ = check("--step-seconds", 0.3, does=(), fails=True, **scenario)
    assert "Problem: Wi-Fi could not be started (OSError WiFi Out of Memory)." in result.stdout
    assert "Bluetooth could not be started in the last run (OSError 12 ENOMEM)." in result.stdout
    assert failures(store_path) == []


def test_a_sensor_that_esp_idf_will_not_read_is_not_accused(check, store_path):
    run = {"minutes": 1, "faults": [{"kind": "call_fails", "call": "adc_read"}]}
    options = {"run": [run], "does": (), "fails": True, "input": "n\ny\nn\n"}
    said = json.loads(check("--json", "--step-seconds", 0.3, **options)[0].stdout)
    assert said["steps"][2] == {
        "step": "squeeze",
        "result": "blocked",
        "symptom": "",
        "channels": [],
    }
    assert "fsr" not in [component for component, _ in failures(store_path)]
