"""The LSM9DS1: an accelerometer and gyroscope at one address, a magnetometer at another."""

from tstick_firmware.drivers.motion import Imu, Magnetometer, axes, unpack_axes
from tstick_firmware.shared.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Iterator

    from tstick_firmware.drivers.bus import Bus
    from tstick_firmware.shared.readings import Readings

_WHO_AM_I = const(0x0F)
_CTRL_REG1_G = const(0x10)
_OUT_X_L_G = const(0x18)
_CTRL_REG6_XL = const(0x20)
_CTRL_REG8 = const(0x22)
_OUT_X_L_XL = const(0x28)
_TOP_RANGE_119_HZ = const(0x78)  # range code 3 is ±2000 °/s, and ±8 g

_CTRL_REG1_M = const(0x20)
_CTRL_REG2_M = const(0x21)
_CTRL_REG3_M = const(0x22)
_CTRL_REG4_M = const(0x23)
_CTRL_REG5_M = const(0x24)
_OUT_X_L_M = const(0x28)
_AUTO_INCREMENT = const(0x80)
_CONTINUOUS = const(0x00)
_POWER_DOWN = const(0x03)


class Lsm9ds1(Imu):
    model = "LSM9DS1"

    def __init__(self, bus: "Bus", address: int) -> None:
        super().__init__(bus, address)
        self._raw = bytearray(6)
        self._accel = axes(1, 0, (15991,) * 3, 16)  # 0.244 mg a count
        self._gyro = axes(1, 0, (70,) * 3)

    def start(self) -> "Iterator[int]":
        self._expect(_WHO_AM_I, 0x68)
        self._write(_CTRL_REG8, 0x05)  # reset
        yield 20
        self._write(_CTRL_REG8, 0x44)  # whole samples only; the address advances
        self._write(_CTRL_REG6_XL, _TOP_RANGE_119_HZ)
        self._write(_CTRL_REG1_G, _TOP_RANGE_119_HZ)
        yield 100  # the gyroscope's first samples are not to be trusted

    def read(self, readings: "Readings") -> int:
        raw = self._raw
        self.bus.i2c.readfrom_mem_into(self.address, _OUT_X_L_G, raw)
        unpack_axes(raw, self._gyro, readings.gyro_mdps, raw)
        self.bus.i2c.readfrom_mem_into(self.address, _OUT_X_L_XL, raw)
        return unpack_axes(raw, self._accel, readings.accel_mg, raw)

    def configured(self) -> bool:
        return self.bus.read_byte(self.address, _CTRL_REG1_G) == _TOP_RANGE_119_HZ

    def stop(self) -> None:
        self._write(_CTRL_REG1_G, 0)
        self._write(_CTRL_REG6_XL, 0)


class Lsm9ds1Magnetometer(Magnetometer):
    model = "LSM9DS1 magnetometer"

    def __init__(self, bus: "Bus", address: int) -> None:
        super().__init__(bus, address)
        self._raw = bytearray(6)
        self._field = axes(1, 0, (-14, 14, 14))

    def start(self) -> "Iterator[int]":
        self._expect(_WHO_AM_I, 0x3D)
        self._write(_CTRL_REG2_M, 0x0C)  # reset
        yield 20
        self._write(_CTRL_REG1_M, 0x7C)  # 80 Hz, best quality in X and Y
        self._write(_CTRL_REG2_M, 0x00)  # ±4 gauss
        self._write(_CTRL_REG4_M, 0x0C)  # best quality in Z
        self._write(_CTRL_REG5_M, 0x40)  # whole samples only
        self._write(_CTRL_REG3_M, _CONTINUOUS)
        yield 15

    def read(self, readings: "Readings") -> int:
        self.bus.i2c.readfrom_mem_into(self.address, _OUT_X_L_M | _AUTO_INCREMENT, self._raw)
        unpack_axes(self._raw, self._field, readings.field_nt, self._raw)
        return 0

    def configured(self) -> bool:
        return self.bus.read_byte(self.address, _CTRL_REG3_M) == _CONTINUOUS

    def stop(self) -> None:
        self._write(_CTRL_REG3_M, _POWER_DOWN)
