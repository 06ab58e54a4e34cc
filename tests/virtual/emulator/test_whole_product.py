"""From a chip without our firmware to the report, by the commands that a person runs."""

import json
import re
import signal
import subprocess
import sys
from pathlib import Path

from tests.virtual.emulator.bench import BOARD, PROMPT, needs_emulator, stick_with
from tstick import api
from tstick.virtual.emulator.air import LAPTOP, NETWORK
from tstick.virtual.emulator.emulated import CHIP_ID
from tstick.virtual.emulator.equipment import find_equipment

pytestmark = needs_emulator

NAME = "TStick_320"
OTHER_PROGRAM = b"print('not our firmware')"


def test_another_program_is_backed_up_and_replaced_through_the_rom_loader(tstick, patient_host):
    with stick_with({"main.py": OTHER_PROGRAM}) as stick:
        said = flash(tstick, stick, "--image", find_equipment().image)
    backup = Path(re.search(r"saved in (\S+\.bin)", said)[1])
    assert OTHER_PROGRAM in backup.read_bytes()


def test_the_real_image_is_flashed_plays_logs_and_syncs(tstick, tmp_path, patient_host):
    listen = [sys.executable, "-u", "-m", "tstick", "listen", "--bind", "127.0.0.1:0"]
    listen += ["--store", tmp_path / "heard.sqlite", "--seconds", "3600"]
    with subprocess.Popen(listen, stdout=subprocess.PIPE, text=True) as listener:
        try:
            osc_port = int(re.search(r":(\d+)\.", listener.stdout.readline())[1])
            with stick_with({}, osc_ports=[osc_port]) as stick:
                flash(tstick, stick)
                network = "--wifi", NETWORK, "--osc", f"{LAPTOP}:{osc_port}"
                tstick("config", "--port", stick.port, *network, input="\n")
                play_through_two_failures(stick, osc_port)
                first = tstick("sync", "--port", stick.port).stdout
                again = tstick("sync", "--port", stick.port).stdout
        finally:
            listener.send_signal(signal.SIGINT)
        heard = listener.communicate()[0]

    assert NAME in heard
    assert "Saved" in heard
    assert re.findall(r"Failure in run \d+: (\w+)", first) == ["imu", "esp32"], first
    assert "No new failure" in again
    parts = json.loads(tstick("report", "--json").stdout)["components"]
    failures = {name: part["failures"] for name, part in parts.items() if part["failures"]}
    assert failures == {"imu": 1, "esp32": 1}
    assert [one.key for one in api.load_history().instruments] == [CHIP_ID.hex()]


def flash(tstick, stick, *options):
    assert stick.wait_until(lambda: PROMPT in stick.printed, 10)
    options += "--board", BOARD.name, "--name", NAME
    try:
        said = tstick("flash", "--port", stick.port, *options).stdout
    finally:
        print(stick.printed[-5000:].decode(errors="replace"))  # shown if the test fails
    assert "has written a record and read it back" in said
    assert said.count(", working") == 3
    return said


def play_through_two_failures(stick, osc_port):
    def streams():
        sent = stick.relayed[osc_port]
        return stick.wait_until(lambda: stick.relayed[osc_port] > sent + 100, 30)

    assert streams()
    stick.set_activity("play")
    stick.wait(2)
    stick.inject("imu_absent", seconds=4)
    stick.wait(1)
    assert streams()
    stick.wait(6)
    boots = stick.printed.count(b"rst:")
    stick.reset()
    assert stick.wait_until(lambda: stick.printed.count(b"rst:") > boots, 5)
    assert streams()
