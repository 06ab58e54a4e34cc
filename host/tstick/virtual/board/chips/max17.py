"""The MAX17262 and the MAX17055, with a 10 mΩ sense resistor."""

from ..world import World
from .chip import Chip

_DEV_NAMES = {"max17055": 0x4010, "max17262": 0x4039}
_NOT_READY_US = 710_000
_REFRESH_US = 200_000
# A real gauge needs a few charges to learn a cell's capacity. No scenario would wait for that.
_LEARNING_US = 10_000_000


class Max17(Chip):
    """16-bit registers. A reset loses the cycle count and the learned capacity.

    It senses a cell's presence through its thermistor, which an EnchantiS3 has on the board.
    """

    role = "gauge"
    absent_with = ("gauge_absent",)

    def __init__(self, world: World, part: str, thermistor_on_cell: bool = False) -> None:
        self._on_cell = thermistor_on_cell
        self._dev_name = _DEV_NAMES[part]
        super().__init__(world)

    def power_on(self) -> None:
        super().power_on()
        # The battery-removed flag is set although nothing was removed.
        self.words = {0x00: 0x8082, 0x21: self._dev_name, 0x3A: 0xA561, 0x1E: 0x0640}
        self.words.update({0x10: 0x0BB8, 0x18: 0x0BB8, 0x23: 0x0BB8, 0xBA: 0x870C})
        self.words.update({0x38: 0x0070, 0x39: 0x223E})
        self._cycles_at_zero = self.world.cell.cycles
        self._refreshed_us: "int | None" = None

    def write(self, data: bytes) -> None:
        self.acknowledge()
        if data:
            self.pointer = data[0]
        if len(data) == 3 and self.world.now_us - self.reset_us >= _NOT_READY_US:
            self.store(data[0], data[2] << 8 | data[1])

    def store(self, register: int, value: int) -> None:
        words = self.words
        words[register] = value
        if register == 0x17:
            self._cycles_at_zero = self.world.cell.cycles - value / 100
        elif register == 0xDB and value & 0x8000 and not words[0xBA]:  # not while hibernating
            self._refreshed_us = self.world.now_us + _REFRESH_US
            words[0x10] = words[0x23] = words[0x18]

    def read_into(self, buffer: bytearray) -> None:
        self.acknowledge()
        word = int(self._word(self.pointer))
        buffer[0] = word & 0xFF
        buffer[1] = word >> 8 & 0xFF

    def _word(self, register: int) -> float:
        cell, now_us = self.world.cell, self.world.now_us
        if register == 0x09:
            return cell.volts / 78.125e-6
        if register in (0x0A, 0x0B):
            return cell.milliamps / 0.15625
        if register in (0x06, 0x0D):
            return cell.gauged_charge() * 25600
        if register == 0x00:
            return self.words[0] & ~0x08 | (0x08 if self._on_cell and not cell.present else 0)
        if register == 0x08:
            return (cell.temperature_c if self._on_cell else cell.board_temperature_c) * 256
        if register == 0x11:
            hours = cell.charge * cell.full_mah / -cell.milliamps if cell.milliamps < 0 else 1000
            return min(0xFFFF, hours * 3600 / 5.625)
        if register == 0x17:
            return min(0xFFFF, (cell.cycles - self._cycles_at_zero) * 100 + 1e-6)
        if register == 0x3D:
            return now_us - self.reset_us < _NOT_READY_US
        if self._refreshed_us is not None and now_us >= self._refreshed_us:
            self.words[0xDB] &= 0x7FFF
            if now_us - self._refreshed_us >= _LEARNING_US:
                self.words[0x10] = self.words[0x23] = int(cell.full_mah * 2)
        return self.words.get(register, 0)
