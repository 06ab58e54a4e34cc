"""Enchanti Touch, as the stock firmware's driver implies it."""

from struct import pack_into

from .touch import TouchBoard


class Enchanti(TouchBoard):
    """It applies no threshold, so untouched channels are above zero."""

    channels = 60
    boot_us = 100_000

    def store(self, register: int, value: int) -> None:
        """Nothing that it offers is writable."""

    def refresh(self) -> None:
        if self.sample_due(4000):
            levels = [level or 12 for level in self.levels(4095)]
            pack_into("<60H", self.registers, 4, *levels)
