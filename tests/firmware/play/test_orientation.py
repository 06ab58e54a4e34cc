"""Poses come from scipy. The stick's X runs along the tube; the room's X is north and Z up."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy.spatial.transform import Rotation

from tests.firmware.play.patch import Patch, decode, mask

IMUS = ["icm20948", "lsm9ds1"]


def pose(heading, lift=0, roll=0):
    return Rotation.from_euler("ZYX", [-heading, -lift, roll], degrees=True)


def sensed(imu, rotation, gyro_dps=(0, 0, 0)):
    mirror = np.array([-1 if imu == "lsm9ds1" else 1, 1, 1])
    up, field = rotation.inv().apply([[0, 0, 1], [18, 0, -50]])
    return {"accel_g": up * mirror, "gyro_dps": gyro_dps * mirror, "field_ut": field * mirror}


def turn(patch, imu, start, gyro_dps, passes):
    """The packets of a steady turn about the stick's own axes."""
    patch.step(**sensed(imu, start))
    angles = np.outer(np.arange(1, passes + 1) * 0.005, gyro_dps)
    rotations = start * Rotation.from_rotvec(angles, degrees=True)
    return [bytes(patch.step(**sensed(imu, rotations[n], gyro_dps))) for n in range(passes)]


@pytest.mark.parametrize("imu", IMUS)
@pytest.mark.parametrize("angles", [(0, 0, 0), (90, 0, 30), (-130, 40, -60), (20, -75, 50)])
def test_a_still_pose_gives_the_stock_angles_and_quaternion(imu, angles):
    heading, lift, _ = np.radians(angles)
    heard = Patch(imu).hear(**sensed(imu, pose(*angles)))
    _, y, z = heard["raw/accl"]
    roll = np.arctan2(z, y)
    assert heard["ypr"] == approx([heading, -np.sin(lift) * np.pi / 2, roll], abs=0.01)

    expected = Rotation.from_euler("ZXY", [-heading, -lift, roll]).as_quat()[[3, 0, 1, 2]]
    assert abs(expected @ heard["orientation"]) == approx(1, abs=1e-3)


@pytest.mark.parametrize("imu", IMUS)
@pytest.mark.parametrize(
    ("gyro_dps", "end"),
    [((0, 0, -360), (90, 0, 0)), ((0, -240, 0), (0, 60, 0)), ((180, 0, 0), (0, 0, 45))],
)
def test_a_quick_turn_is_followed_without_lag(imu, gyro_dps, end):
    arrived = decode(turn(Patch(imu), imu, pose(0), gyro_dps, 50)[-1])
    assert arrived["ypr"] == approx(Patch(imu).hear(**sensed(imu, pose(*end)))["ypr"], abs=0.02)


@pytest.mark.parametrize("imu", IMUS)
def test_without_a_magnetometer_the_gyro_carries_the_heading(imu):
    patch = Patch(imu)
    patch.step(**sensed(imu, pose(30, 20, 50)))
    patch.faults = mask("magnetometer_absent")
    about_vertical = pose(30, 20, 50).inv().apply([0, 0, -45])
    arrived = decode(turn(patch, imu, pose(30, 20, 50), about_vertical, 400)[-1])
    assert np.degrees(arrived["ypr"][0]) == approx(120, abs=1.5)


def test_the_pose_settles_by_one_percent_a_pass():
    patch = Patch("lsm9ds1")
    patch.step(accel_g=(0, 1, 0))
    rolls = patch.hear_all("ypr", 100, accel_g=(0, np.cos(0.2), np.sin(0.2)))
    assert rolls[-1][2] == approx(0.2 * (1 - 0.99**100), abs=0.004)


def test_the_quaternion_never_jumps_in_whole_turns():
    packets = turn(Patch(), "icm20948", pose(0), (0, 0, 1000), 150)
    quaternions = np.array([decode(packet)["orientation"] for packet in packets])
    assert np.abs(np.diff(quaternions, axis=0)).max() < 0.05
