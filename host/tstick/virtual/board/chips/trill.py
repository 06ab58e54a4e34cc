"""Trill Craft, firmware 2 or 3."""

from struct import pack_into

from ..world import World
from .touch import TouchBoard

_COMMAND_US = 10_000
_BASELINE_US_FIRMWARE_3 = 100_000
_CENTROID = 0
_DIFF = 3


class Trill(TouchBoard):
    """Starts in centroid mode at 12 bits. A command sent while it is busy is lost."""

    channels = 30
    boot_us = 40_000

    def __init__(self, world: World, unit: int, power_pin: "int | None", firmware: int) -> None:
        self.firmware = firmware
        super().__init__(world, unit, power_pin)

    def power_on(self) -> None:
        super().power_on()
        self.mode = _CENTROID
        self.bits = 12
        self.threshold = 40
        self.scanning = True
        self._pending = b""
        self._busy_until_us = 0
        self._commands = 0

    def write(self, data: bytes) -> None:
        self.acknowledge()
        self._finish_command()
        if not data:
            return
        self.pointer = data[0]
        if data[0] == 0 and len(data) > 1 and not self._pending:
            self._pending = (bytes(data[1:]) + b"\0\0")[:3]
            self.registers[:3] = self._pending
            slow = data[1] == 6 and self.firmware >= 3
            self._busy_until_us = self.world.now_us + (
                _BASELINE_US_FIRMWARE_3 if slow else _COMMAND_US
            )

    def refresh(self) -> None:
        if self._pending:
            self._finish_command()
        if not (self.scanning and self.sample_due(1700)):  # 57 µs a channel
            return
        registers = self.registers
        if self.firmware < 3:
            registers[3] = self._sample_number & 0xFF  # no meaning, and no promise to be steady
        elif not self.has("frozen"):
            registers[3] = registers[3] & 0x80 | registers[3] + 1 & 0x3F
        if self.mode == _CENTROID:
            registers[4:64] = b"\xff" * 10 + bytes(50)
            return
        full_scale = (1 << self.bits) - 1
        levels = self.levels(full_scale, self.threshold)
        if self.mode != _DIFF:
            levels = [(full_scale + level) // 2 for level in levels]
        pack_into(">30H", registers, 4, *levels)

    def _finish_command(self) -> None:
        if not self._pending or self.world.now_us < self._busy_until_us:
            return
        command, first, second = self._pending
        self._pending = b""
        self._commands = self._commands + 1 & 0xFF
        modern = self.firmware >= 3
        self.registers[:3] = bytes((254, command, self._commands)) if modern else bytes(3)
        if command == 1:
            self.mode = first
        elif command == 2:
            self.bits = max(9, min(16, second))
        elif command == 4:
            self.threshold = first
        elif command == 12 and modern:
            self.power_on()
        elif command == 15 and modern:
            self.scanning = first != 0
        elif command == 255:
            self.registers[1:4] = bytes((3, self.firmware, self.registers[3] | 0x80))
