"""Safe mode, maintenance, the LED and the ways into Bluetooth, on the whole firmware."""

import json
from pathlib import Path

import pytest

from tests.firmware.scripting import run_script
from tests.marks import needs_micropython
from tstick.domain.events import Boot, Crash, decode
from tstick.files.boards import load_board
from tstick_firmware.shared import records

pytestmark = needs_micropython

SCRIPT = Path(__file__).parents[1] / "scripts" / "startup_cases.py"
BLUE, ORANGE = 15, 16
WIFI, BLUETOOTH = [True, False], [False, True]


def case(name, board="5gw-trill"):
    profile = json.loads(load_board(board).to_json())
    said = json.loads(run_script(SCRIPT, {"case": name, "profile": profile}, heap_kb=4096))
    said["events"] = [decode(bytes.fromhex(record)) for record in said["log"]]
    said["boots"] = [event for event in said["events"] if type(event) is Boot]
    said["endings"] = [boot.ending for boot in said["boots"][1:]]
    return said


def test_a_crash_loop_ends_in_a_safe_mode_that_answers_and_later_tries_again():
    said = case("crash_loop")
    assert said["causes"] == ["reset"] * 4
    assert said["hello"]["safe_mode"] == "crash loop"
    assert said["self_test"] == {"record_read_back": True, "sensors": []}
    assert [ORANGE] in said["led"]
    assert said["after the retry"]["safe_mode"] == ""
    assert said["endings"] == ["crash", "crash", "crash", "reset"]
    assert [bool(boot.flags & records.SAFE_MODE) for boot in said["boots"]] == [0, 0, 0, 1, 0]
    assert sum(type(event) is Crash for event in said["events"]) == 3


def test_corrupt_settings_give_a_safe_mode_in_which_they_can_be_set_again():
    said = case("corrupt_settings")
    assert (said["hello"]["safe_mode"], said["hello"]["name"]) == ("settings", "TStick_000")
    assert (said["mended"]["safe_mode"], said["mended"]["name"]) == ("", "Mended")
    assert said["endings"] == ["reset"]


def test_a_stick_without_a_profile_still_answers():
    said = case("no_profile")
    assert (said["hello"]["safe_mode"], said["cause"]) == ("board profile", "usb")


def test_maintenance_is_one_boot_at_the_repl_with_no_watchdog_and_is_no_failure():
    said = case("maintenance")
    assert (said["causes"], said["watchdog"]) == (["reset", None, "usb"], 0)
    assert said["endings"] == ["reset"]


def test_the_watchdog_that_follows_ctrl_c_leaves_the_stick_at_the_repl():
    said = case("interrupted")
    assert said["causes"] == ["watchdog", None]
    assert said["events"][-1].flags & records.RESETTING


def test_the_led_is_steady_blue_until_a_fault_makes_it_blink_orange():
    said = case("led")
    assert said["healthy"] == [[BLUE]] * 16
    assert {tuple(lit) for lit in said["faulty"]} == {(), (ORANGE,)}


def test_a_double_tap_gives_a_minute_of_bluetooth_without_wifi_and_then_sleep():
    said = case("double_tap")
    assert (said["playing"], said["after 54 s"], said["cause"]) == (WIFI, BLUETOOTH, "sleep")


def test_without_psram_bluetooth_comes_after_a_reset_that_is_no_run():
    said = case("double_tap_without_psram", "4gw-lolin-trill")
    assert (said["causes"], said["radios"]) == (["reset", "sleep"], BLUETOOTH)
    assert said["endings"] == ["sleep"]
    before, after = said["playing"], said["signing off"]
    assert after["run"] == before["run"]
    assert after["uptime_ms"] - before["uptime_ms"] == pytest.approx(11_500, abs=2000)


def test_a_hold_at_power_on_starts_bluetooth_but_a_waking_press_or_a_stuck_button_does_not():
    said = case("button_held")
    assert (said["1 s"], said["4 s"], said["40 s"]) == (WIFI, BLUETOOTH, WIFI)
