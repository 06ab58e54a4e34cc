"""Every call into ESP-IDF is made to fail, on the whole firmware."""

import json
from functools import cache
from pathlib import Path

import pytest

from tests.firmware.scripting import run_script
from tests.marks import needs_micropython
from tstick.domain.events import Crash, FailedCall, FaultStart, decode
from tstick.files.boards import load_board
from tstick.virtual.board.calls import CALLS
from tstick_firmware.shared.failed_calls import FailedCalls

SCRIPT = Path(__file__).parents[1] / "scripts" / "failing_calls.py"
PICO, REV4 = "4gw-tinypico-trill", "5gw-rev4-trill"
MUTE, BOOT_ONLY, AT_THE_END = "mute", "boot only", "at the end"

# The board, the call and its GPIO; the service that is logged; and what is special about it.
CASES = [
    (PICO, "adc", 33, "fsr", BOOT_ONLY),
    (PICO, "adc", 35, "battery", BOOT_ONLY),
    (PICO, "adc_read", 33, "fsr", ""),
    (PICO, "adc_read", 35, "battery", ""),
    (PICO, "pin", 15, "button", BOOT_ONLY),
    (PICO, "pin", 21, "bus", BOOT_ONLY),
    (PICO, "pin", 12, "led", BOOT_ONLY),
    (PICO, "pin", 34, "battery", BOOT_ONLY),
    (PICO, "pin_value", 15, "button", ""),
    (PICO, "pin_value", 21, "bus", ""),
    (PICO, "pin_value", 34, "battery", ""),
    (PICO, "pin_value", 2, "led", BOOT_ONLY),
    (PICO, "i2c", None, "bus", BOOT_ONLY),
    (PICO, "i2c_transfer", None, "imu", ""),
    (PICO, "freq", None, "clock", BOOT_ONLY),
    (PICO, "rtc", None, "rtc", BOOT_ONLY),
    (PICO, "wdt", None, "watchdog", BOOT_ONLY),
    (PICO, "wdt_feed", None, "watchdog", ""),
    (PICO, "wifi", None, "wifi", MUTE),
    (PICO, "wifi_active", None, "wifi", MUTE),
    (PICO, "wifi_connect", None, "wifi", MUTE),
    (PICO, "wifi_config", None, "wifi", BOOT_ONLY),
    (PICO, "wifi_hostname", None, "wifi", BOOT_ONLY),
    (PICO, "wifi_isconnected", None, "wifi", ""),
    (PICO, "wifi_disconnect", None, None, BOOT_ONLY),
    (PICO, "socket", None, "osc", MUTE),
    (PICO, "socket_send", None, None, MUTE),
    (PICO, "socket_setblocking", None, "osc", BOOT_ONLY),
    (PICO, "socket_close", None, "osc", AT_THE_END),
    (PICO, "bluetooth_active", None, "bluetooth", AT_THE_END),
    (PICO, "bluetooth_config", None, "bluetooth", AT_THE_END),
    (PICO, "bluetooth_register", None, "bluetooth", AT_THE_END),
    (PICO, "bluetooth_advertise", None, "bluetooth", AT_THE_END),
    (PICO, "wake_on_ext0", None, "sleep", AT_THE_END),
    (PICO, "deepsleep", None, "sleep", AT_THE_END),
    (REV4, "spi", None, "imu", BOOT_ONLY),
    (REV4, "spi_transfer", None, "imu", ""),
    (REV4, "pin", 10, "imu", BOOT_ONLY),
    (REV4, "i2c", 18, "magnetometer", BOOT_ONLY),
    (REV4, "pin", 15, "led", BOOT_ONLY),
    (REV4, "pin", 39, "touch_power", BOOT_ONLY),
    (REV4, "pin", None, "bus", BOOT_ONLY),
]
# From boot, and also from second 3 where the loop makes the call again and again.
RUNS = [(*case, start_s) for case in CASES for start_s in ((0,) if case[-1] else (0, 3))]


def fault_of(_board, call, pin, _service, special, start_s):
    fault = {"kind": "call_fails", "call": call, "pin": pin, "at_second": start_s}
    if special == AT_THE_END:
        return fault | {"after_s": 5}
    # Wi-Fi is tried again after 15 s. The rest count passes, and these are far apart.
    return fault | {"seconds": 5 - start_s, "after_s": 20 if call.startswith("wifi") else 12}


@cache
def played(board):
    runs = [run for run in RUNS if run[0] == board]
    given = {"profile": json.loads(load_board(board).to_json())}
    given["faults"] = [fault_of(*run) for run in runs]
    said = json.loads(run_script(SCRIPT, given, heap_kb=8192))
    events = [decode(bytes.fromhex(record)) for record in said["log"] if record]
    return {
        run: (result, [event for event in events if event.at.run == number])
        for number, (run, result) in enumerate(zip(runs, said["runs"], strict=True), 1)
    }


def test_no_call_that_the_virtual_stick_can_fail_is_left_out():
    assert {case[1] for case in CASES} == set(CALLS)


@needs_micropython
@pytest.mark.parametrize("run", RUNS, ids=lambda run: "-".join(map(str, run)))
def test_a_failing_call_is_logged_once_stops_nothing_else_and_blames_no_part(run):
    board, call, _, service, special, _ = run
    said, events = played(board)[run]
    if run == (PICO, "i2c_transfer", None, "imu", "", 0):
        service = "bus"  # which looks for its chips as it opens
    logged = [event.text for event in events if type(event) is FailedCall]
    assert len(logged) == len(set(logged))
    assert service in [text.split()[0] for text in logged] if service else not logged
    assert [event for event in events if type(event) in (Crash, FaultStart)] == []
    assert bool(said["during"]["sent"]) == (special != MUTE)

    after = said["after"]
    assert after["sent"]
    assert after["accel_mg"] == pytest.approx([0, 0, 1000], abs=20)
    assert after["fsr"] == pytest.approx(1900, abs=10)
    assert after["battery_percent"] == pytest.approx(95, abs=5)
    if special == AT_THE_END:
        assert said["ending"] == ("reset" if service == "sleep" else "sleep")
    else:
        assert said["ending"] == "usb", f"{call} restarted the stick"


def test_only_the_ports_own_words_are_logged_and_only_a_few():
    written = []
    calls = FailedCalls(lambda _kind, _body, tail: written.append(tail))
    calls.note("wifi", ValueError("hunter2"))
    for number in range(100):
        calls.note("fsr", OSError(-number, "ESP_FAIL"))
    assert written[:3] == [
        b"wifi ValueError",
        b"fsr OSError 0 ESP_FAIL",
        b"fsr OSError -1 ESP_FAIL",
    ]
    assert len(written) == 16
