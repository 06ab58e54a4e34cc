"""The LSM9DS1. Its accelerometer and gyroscope have left-handed axes: X is mirrored."""

from struct import pack_into

from .chip import Chip
from .motion import Imu, counts

_RESET_US = 10_000
_MG_PER_COUNT = (0.061, 0.732, 0.122, 0.244)  # 2, 16, 4 and 8 g, in that order
_MDPS_PER_COUNT = (8.75, 17.5, 35.0, 70.0)  # the third code is not in the datasheet
_MGAUSS_PER_COUNT = (0.14, 0.29, 0.43, 0.58)
_PERIODS_US = (0, 67114, 16807, 8403, 4202, 2101, 1050, 1050)


class Lsm9ds1(Imu):
    """Powered down until it is given a rate."""

    def power_on(self) -> None:
        super().power_on()
        self.registers[0x0F] = 0x68
        self.registers[0x1E] = self.registers[0x1F] = 0x38
        self.registers[0x22] = 0x04
        self._deaf_until_us = 0

    def store(self, register: int, value: int) -> None:
        register &= 0x7F
        if register == 0x22 and value & 1:
            self.power_on()
            self._deaf_until_us = self.world.now_us + _RESET_US
        elif register != 0x0F and self.world.now_us >= self._deaf_until_us:
            self.registers[register] = value

    def read_into(self, buffer: bytearray) -> None:
        self.pointer &= 0x7F
        super().read_into(buffer)
        if not self.registers[0x22] & 0x04:
            buffer[:] = bytes(buffer[:1]) * len(buffer)

    def refresh(self) -> None:
        gyro_control, accel_control = self.registers[0x10], self.registers[0x20]
        period_us = _PERIODS_US[gyro_control >> 5 or accel_control >> 5]
        if period_us and not self.has("frozen") and self.sample_due(period_us):
            per_g = 1000 / _MG_PER_COUNT[accel_control >> 3 & 3]
            accel, gyro = self.measure(per_g, 1000 / _MDPS_PER_COUNT[gyro_control >> 3 & 3], -1)
            pack_into("<3h", self.registers, 0x28, *accel)
            if gyro_control >> 5:
                pack_into("<3h", self.registers, 0x18, *gyro)


class Lsm9ds1Magnetometer(Chip):
    """Its address advances only when the register's top bit asks."""

    role = "magnetometer"
    absent_with = ("imu_absent", "magnetometer_absent")

    def power_on(self) -> None:
        super().power_on()
        self.registers[0x0F] = 0x3D
        self.registers[0x20] = 0x10
        self.registers[0x22] = 0x03
        self._deaf_until_us = 0

    def store(self, register: int, value: int) -> None:
        register &= 0x7F
        if register == 0x21 and value & 0x04:
            self.power_on()
            self._deaf_until_us = self.world.now_us + _RESET_US
        elif register != 0x0F and self.world.now_us >= self._deaf_until_us:
            self.registers[register] = value

    def read_into(self, buffer: bytearray) -> None:
        advancing = self.pointer & 0x80
        self.pointer &= 0x7F
        super().read_into(buffer)
        if not advancing:
            buffer[:] = bytes(buffer[:1]) * len(buffer)

    def refresh(self) -> None:
        registers = self.registers
        if not registers[0x22] & 3 and self.sample_due(1_600_000 >> (registers[0x20] >> 2 & 7)):
            per_ut = 10 / _MGAUSS_PER_COUNT[registers[0x21] >> 5 & 3]
            words = counts(self.world.field_ut, per_ut, per_ut, self.noise())
            pack_into("<3h", registers, 0x28, *words)
