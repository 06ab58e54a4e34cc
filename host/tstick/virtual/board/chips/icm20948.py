"""The ICM-20948 and its AK09916."""

from struct import pack_into

from ..world import World
from .chip import Chip, no_answer
from .motion import Imu, counts

_RESET_US = 50_000
_COUNTS_PER_DPS = (131.0, 65.5, 32.8, 16.4)


class Icm20948(Imu):
    """Four banks of registers. It wakes up asleep, at ±2 g and ±250 °/s."""

    def power_on(self) -> None:
        super().power_on()
        self.banks = [self.registers, bytearray(256), bytearray(256), bytearray(256)]
        self.registers[0x00] = 0xEA
        self.registers[0x05] = 0x40
        self.registers[0x06] = 0x41
        self.banks[2][0x01] = self.banks[2][0x14] = 0x01
        self._deaf_until_us = 0

    def store(self, register: int, value: int) -> None:
        in_bank_0 = self.registers is self.banks[0]
        if self.world.now_us < self._deaf_until_us:
            return
        if register == 0x7F:
            self.registers = self.banks[value >> 4 & 3]
            self.registers[0x7F] = value & 0x30
        elif in_bank_0 and register == 0x06 and value & 0x80:
            self.power_on()
            self._deaf_until_us = self.world.now_us + _RESET_US
        elif register != 0x00 if in_bank_0 else not self.banks[0][0x06] & 0x40:
            self.registers[register] = value

    def refresh(self) -> None:
        bank_0, bank_2 = self.banks[0], self.banks[2]
        if self.pointer < 0x2D or bank_0[0x06] & 0x40 or bank_0[0x07] or self.has("frozen"):
            return
        if self.sample_due(889):
            per_g = 16384 >> (bank_2[0x14] >> 1 & 3)
            accel, gyro = self.measure(per_g, _COUNTS_PER_DPS[bank_2[0x01] >> 1 & 3], 1)
            pack_into(">6h", bank_0, 0x2D, *(accel + gyro))

    def bypassed(self) -> bool:
        """Whether the magnetometer is on the main bus."""
        return bool(self.banks[0][0x0F] & 0x02) and not self.banks[0][0x03] & 0x20


class Ak09916(Chip):
    """It holds a sample from the first read of it until ST2 has been read."""

    role = "magnetometer"
    absent_with = ("magnetometer_absent",)

    def __init__(self, world: World, package: Icm20948) -> None:
        self._package = package
        super().__init__(world)

    def power_on(self) -> None:
        super().power_on()
        self.registers[0x00] = 0x48
        self.registers[0x01] = 0x09
        self._held = False

    def acknowledge(self) -> None:
        self._package.acknowledge()
        if not self._package.bypassed():
            raise no_answer()
        super().acknowledge()

    def store(self, register: int, value: int) -> None:
        if register == 0x32 and value & 1:
            self.power_on()
        elif register == 0x31 and self.world.now_us - self.reset_us >= 100:
            self.registers[register] = value

    def read_into(self, buffer: bytearray) -> None:
        super().read_into(buffer)
        if 0x10 <= self.pointer <= 0x18 and self.pointer + len(buffer) > 0x11:
            self._held = self.pointer + len(buffer) <= 0x18
            self.registers[0x10] = 0

    def refresh(self) -> None:
        mode = self.registers[0x31]
        if mode in (2, 4, 6, 8) and not self._held:
            period_us = (100_000, 50_000, 20_000, 10_000)[mode // 2 - 1]
            if self.sample_due(period_us):
                words = counts(self.world.field_ut, 1 / 0.15, -1 / 0.15, self.noise())
                pack_into("<B3h", self.registers, 0x10, 1, *words)
                self.registers[0x18] = 0x08 if max(words) > 32752 or min(words) < -32752 else 0
