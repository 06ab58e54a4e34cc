"""The MMC5633, half a turn from the IMU as on revision 4 of the EnchantiS3."""

from struct import pack_into

from .chip import Chip
from .motion import counts

_RESET_US = 20_000
_MEASURE_US = 13_200  # twice 6.6 ms, with the set and reset pulses


class Mmc5633(Chip):
    """It measures once each time that it is asked. Its control registers cannot be read."""

    role = "magnetometer"
    absent_with = ("magnetometer_absent",)

    def power_on(self) -> None:
        super().power_on()
        self.registers[0x39] = 0x10
        self._deaf_until_us = self._ready_us = 0
        self._words: list[int] = []

    def store(self, register: int, value: int) -> None:
        now_us = self.world.now_us
        if now_us < self._deaf_until_us:
            return
        if register == 0x1C and value & 0x80:
            self.power_on()
            self._deaf_until_us = now_us + _RESET_US
        elif register == 0x1B and value & 0x01:
            self.refresh()
            x, y, z = counts(self.world.field_ut, -10, -10, self.noise())
            self._words = [32768 + x, 32768 + y, 32768 - z]
            self._ready_us = now_us + _MEASURE_US

    def refresh(self) -> None:
        if self._words and self.world.now_us >= self._ready_us:
            pack_into(">3H", self.registers, 0, *self._words)
