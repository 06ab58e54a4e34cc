"""Units and send conditions, as in the stock firmware's main.cpp and imu.cpp."""

import math

import pytest
from pytest import approx  # noqa: PT013

from tests.firmware.play.patch import Patch, mask

SENSED = {"accel_g": (0.5, -0.25, 1), "gyro_dps": (90, -180, 45), "field_ut": (18, 5, -50)}


@pytest.mark.parametrize(
    ("imu", "accl_g", "magn"),
    [
        ("icm20948", (-0.5, 0.25, 1), (18, -5, 50)),  # microtesla, in the AK09916's axes
        ("lsm9ds1", (0.5, -0.25, 1), (-0.18, 0.05, -0.5)),  # gauss, with X mirrored
    ],
)
def test_raw_motion_has_the_stock_signs_and_units(imu, accl_g, magn):
    heard = Patch(imu).hear(**SENSED)
    assert heard["raw/accl"] == approx([9.80665 * g for g in accl_g], rel=1e-4)
    assert heard["raw/gyro"] == approx([math.pi / 2, -math.pi, math.pi / 4], rel=1e-4)
    assert heard["raw/magn"] == approx(magn, rel=1e-4)


def test_a_calibrated_gyro_reads_zero_at_rest():
    patch = Patch(gyro_bias_mdps=[1500, -700, 0])
    assert patch.hear(gyro_dps=(1.5, -0.7, 0))["raw/gyro"] == [0, 0, 0]


@pytest.mark.parametrize(("raw", "squeeze"), [(0, 0), (1095, 0), (2595, 0.5), (4095, 1)])
def test_squeeze_runs_from_the_offset_to_full_scale(raw, squeeze):
    patch = Patch(fsr_offset=1095)
    patch.readings.fsr = raw
    heard = patch.hear()
    assert (heard["raw/fsr"], heard["instrument/squeeze"]) == ([raw], [squeeze])


def test_the_battery_is_in_every_bundle_once_known_and_refreshed_every_five_seconds():
    patch = Patch()
    assert "battery/voltage" not in patch.hear()
    readings = patch.readings
    readings.battery_percent, readings.battery_mv, readings.battery_ma = 80, 3950, -210
    readings.battery_design_mah, readings.battery_left_s = 2000, 9000
    heard = patch.hear(1000)
    names = ("percentage", "voltage", "current", "timetoempty")
    assert [heard[f"battery/{name}"][0] for name in names] == approx([80, 3.95, -210, 2.5], 1e-4)

    readings.battery_percent = 79
    assert patch.hear_all("battery/percentage", 5, 1000) == [[80]] * 4 + [[79]]


@pytest.mark.parametrize(("design_mah", "hours"), [(2000, 0xFFFF * 5.625 / 3600), (0, 0)])
def test_an_unknown_time_to_empty_is_what_stock_sends(design_mah, hours):
    patch = Patch()
    patch.readings.battery_percent, patch.readings.battery_design_mah = 50, design_mah
    assert patch.hear()["battery/timetoempty"] == approx([hours], 1e-4)


def test_health_goes_out_once_a_second_and_at_once_when_it_changes():
    patch = Patch()
    assert patch.hear_all("health/faults", 29, 100) == [[0]] * 3
    patch.faults = mask("imu_absent", "fsr_open")
    assert patch.hear_all("health/faults", 3) == [[2**0 + 2**11]]
    assert patch.hear(100)["health/stick"] == ["0253494d0001", b"log-name".hex(), 7, 3]


def test_a_failed_imu_holds_the_pose_and_plays_no_gestures():
    patch = Patch()
    pose = patch.hear(accel_g=(0.5, 0, 0.87), field_ut=(18, 0, -50))["ypr"]
    patch.faults = mask("imu_range")
    heard = [patch.hear(accel_g=(8 * (-1) ** n, 0, 0), gyro_dps=(500, 0, 0)) for n in range(100)]
    assert heard[-1]["ypr"] == pose
    assert not any("instrument/jabxyz" in bundle for bundle in heard)
    shakes = [bundle["instrument/shakexyz"] for bundle in heard if "instrument/shakexyz" in bundle]
    assert shakes[-1] == [0, 0, 0]
