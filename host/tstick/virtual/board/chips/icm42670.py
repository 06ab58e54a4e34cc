"""The ICM-42670-P, on SPI."""

from struct import pack_into

from .motion import Imu

_RESET_US = 1000
_COUNTS_PER_DPS = (16.4, 32.8, 65.5, 131.0)


class Icm42670(Imu):
    """It wakes up with both sensors off, at ±16 g and ±2000 °/s, and its data at -32768."""

    def power_on(self) -> None:
        super().power_on()
        self.registers[0x01] = 0x04
        self.registers[0x20] = self.registers[0x21] = 0x06
        self.registers[0x75] = 0x67
        pack_into(">6h", self.registers, 0x0B, *[-32768] * 6)
        self._deaf_until_us = 0

    def exchange(self, sent: bytes) -> bytes:
        """One transfer. Bit 7 of its first byte asks for a read. With no chip, the line is high."""
        received = bytearray(len(sent) - 1)
        try:
            if not sent[0] & 0x80:
                self.write(sent)
            elif self.registers[0x01] & 0x04:  # or it answers on the other wire
                self.write(bytes((sent[0] & 0x7F,)))
                self.read_into(received)
        except OSError:
            return b"\xff" * len(sent)
        return b"\x00" + received

    def store(self, register: int, value: int) -> None:
        if self.world.now_us < self._deaf_until_us:
            return
        if register == 0x02 and value & 0x10:
            self.power_on()
            self._deaf_until_us = self.world.now_us + _RESET_US
        elif register != 0x75:
            self.registers[register] = value

    def refresh(self) -> None:
        registers = self.registers
        if self.pointer > 0x16 or registers[0x1F] & 0x0F != 0x0F or self.has("frozen"):
            return
        if self.sample_due(625 << max(0, (registers[0x21] & 0x0F) - 5)):
            per_g = 2048 << (registers[0x21] >> 5 & 3)
            accel, gyro = self.measure(per_g, _COUNTS_PER_DPS[registers[0x20] >> 5 & 3], 1)
            pack_into(">6h", registers, 0x0B, *(accel + gyro))
