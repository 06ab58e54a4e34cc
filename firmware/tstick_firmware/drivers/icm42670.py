"""The ICM-42670-P, on SPI."""

from tstick_firmware.drivers.chip import STALE
from tstick_firmware.drivers.motion import Imu, axes, unpack_axes
from tstick_firmware.shared.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from tstick_firmware.shared.readings import Readings

_DEVICE_CONFIG = const(0x01)
_SIGNAL_PATH_RESET = const(0x02)
_ACCEL_DATA_X1 = const(0x0B)
_PWR_MGMT0 = const(0x1F)
_GYRO_CONFIG0 = const(0x20)
_ACCEL_CONFIG0 = const(0x21)
_WHO_AM_I = const(0x75)

_IDENTITY = const(0x67)
_FOUR_WIRES = const(0x04)
_SOFT_RESET = const(0x10)
_LOW_NOISE = const(0x0F)


class Icm42670(Imu):
    model = "ICM-42670-P"

    def __init__(self, spi: "Any") -> None:
        super().__init__(spi, 0)
        self._read_into = spi.read_into
        self._raw = bytearray(13)
        self._axes = axes(1, 2, (125,) * 3 + (31220,) * 3, 9)  # 4096 counts a g, 16.4 a °/s

    def start(self) -> "Iterator[int]":
        self._write(_DEVICE_CONFIG, _FOUR_WIRES)
        self._expect(_WHO_AM_I, _IDENTITY)
        self._write(_SIGNAL_PATH_RESET, _SOFT_RESET)
        yield 2
        self._write(_DEVICE_CONFIG, _FOUR_WIRES)
        self._write(_GYRO_CONFIG0, 0x06)  # ±2000 °/s, 800 Hz
        self._write(_ACCEL_CONFIG0, 0x26)  # ±8 g, 800 Hz
        self._write(_PWR_MGMT0, _LOW_NOISE)
        yield 100  # the gyroscope's first samples are not to be trusted

    def read(self, readings: "Readings") -> int:
        self._read_into(_ACCEL_DATA_X1, self._raw)
        verdict = unpack_axes(self._raw, self._axes, readings.accel_mg, readings.gyro_mdps)
        if verdict & STALE:
            self._expect(_WHO_AM_I, _IDENTITY)  # a chip that has gone looks frozen
        return verdict

    def configured(self) -> bool:
        self._expect(_WHO_AM_I, _IDENTITY)
        return self.bus.read_byte(self.address, _PWR_MGMT0) == _LOW_NOISE

    def stop(self) -> None:
        self._write(_PWR_MGMT0, 0)
