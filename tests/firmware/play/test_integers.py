"""The other tests here run the gestures as plain Python. These tie them to viper and to 32 bits."""

import runpy
from pathlib import Path

from tests.firmware.narrow_integers import checked_firmware
from tests.firmware.scripting import run_script
from tests.marks import needs_micropython

SCRIPT = Path(__file__).parents[1] / "scripts" / "wild_playing.py"


def checksums_under_cpython():
    play = runpy.run_path(str(SCRIPT))["play"]
    return [play(imu, lambda: 0)[0] for imu in ("icm20948", "lsm9ds1")]


@needs_micropython
def test_micropython_sends_the_same_bytes_as_cpython_and_allocates_nothing():
    expected = [f"{checksum} 0" for checksum in checksums_under_cpython()]
    assert run_script(SCRIPT).splitlines() == expected


def test_the_packets_are_the_bytes_that_the_first_release_sent():
    assert checksums_under_cpython() == [1565123985, 1499787994]  # from 8da9c86


def test_no_reading_can_overflow_the_integers_of_an_esp32():
    with checked_firmware() as too_wide:
        checksums_under_cpython()
    assert too_wide == set()


def test_the_check_of_integers_notices_an_overflow():
    with checked_firmware() as too_wide:
        from tstick_firmware.play.angles import sine

        sine(2**31 - 1)
    assert {place.split(":")[0] for place in too_wide} == {"tstick_firmware.play.angles.sine"}
