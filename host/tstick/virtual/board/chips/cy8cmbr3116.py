"""The CY8CMBR3116, with all 16 sensors enabled in its flash."""

from struct import pack_into

from .chip import no_answer
from .touch import TouchBoard

_DOZE_US = 340_000
_FINGER_THRESHOLD = 128


class Cy8cmbr3116(TouchBoard):
    """It dozes after a silence, and then refuses two transfers while it wakes."""

    channels = 16
    boot_us = 15_000

    def power_on(self) -> None:
        super().power_on()
        self.registers[0x00:0x02] = b"\xff\xff"
        self.registers[0x82] = 0xFF
        self.registers[0x8F:0x92] = b"\x9a\x05\x0a"
        self._heard_us = -_DOZE_US
        self._refusals = 0

    def acknowledge(self) -> None:
        super().acknowledge()
        if self.world.now_us - self._heard_us >= _DOZE_US:
            self._refusals = 2
        self._heard_us = self.world.now_us
        if self._refusals:
            self._refusals -= 1
            raise no_answer()

    def store(self, register: int, value: int) -> None:
        if register == 0x86 and value == 255:
            self.power_on()
        elif register < 0x88:
            self.registers[register] = value

    def refresh(self) -> None:
        if self.pointer >= 0xAA and self.sample_due(20_000):
            levels = self.levels(255)
            touched = 0
            if any(levels):
                for channel, level in enumerate(levels):
                    if level >= _FINGER_THRESHOLD:
                        touched |= 1 << channel
            pack_into("<H", self.registers, 0xAA, touched)
            pack_into("<16H", self.registers, 0xBA, *levels)
