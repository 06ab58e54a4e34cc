"""The MAX17262 and MAX17055 fuel gauges. With the board's 10 mΩ, both scale alike."""

from tstick_firmware.drivers.chip import Chip
from tstick_firmware.shared.native import TYPE_CHECKING, const
from tstick_firmware.shared.records import UNKNOWN_PERCENT, UNKNOWN_TEMPERATURE
from tstick_firmware.shared.unloading import unload

if TYPE_CHECKING:
    from collections.abc import Iterator

    from tstick_firmware.drivers.bus import Bus
    from tstick_firmware.shared.readings import Readings

_STATUS = const(0x00)
_REP_SOC = const(0x06)
_TEMP = const(0x08)
_VCELL = const(0x09)
_CURRENT = const(0x0A)
_FULL_CAP_REP = const(0x10)
_TTE = const(0x11)
_CYCLES = const(0x17)
_DESIGN_CAP = const(0x18)
_DEV_NAME = const(0x21)
_FULL_CAP_NOM = const(0x23)
_RCOMP0 = const(0x38)
_TEMP_CO = const(0x39)

_POWER_ON_RESET = const(0x0002)
_NO_BATTERY = const(0x0008)
_MAX17055 = const(0x4010)
_MAX17262 = const(0x4039)
_CHARGING_MA = const(10)

_LEARNED = (_RCOMP0, _TEMP_CO, _FULL_CAP_REP, _CYCLES, _FULL_CAP_NOM)
_SLOW = (_STATUS, _FULL_CAP_REP, _CYCLES, _TEMP, _TTE)
_ROUND = const(30)  # reads, after which the pattern of `read` repeats


class Max17(Chip):
    """The gauge forgets what it has learned of the cell whenever the cell is flat or out.

    The caller keeps `learned` on flash when `learned_changed` is set, and hands it back before
    `start`. `on_cell` says that its thermistor is on the cell, and not on the board.
    """

    role = "gauge"
    model = "MAX17262 or MAX17055"
    period_ms = 50

    def __init__(self, bus: "Bus", address: int, design_mah: int, on_cell: bool = False) -> None:
        super().__init__(bus, address)
        self.learned: "list[int] | None" = None
        self.learned_changed = False
        self.design_mah = design_mah
        self._on_cell = on_cell
        self._was_reset = False
        self._word = bytearray(2)
        self._turn = -1

    def start(self) -> "Iterator[int]":
        self._turn = -1
        name = self.get(_DEV_NAME)
        self.model = {_MAX17055: "MAX17055", _MAX17262: "MAX17262"}.get(name, "gauge %04x" % name)
        if self.configured():
            if self.get(_DESIGN_CAP) == 2 * self.design_mah:
                return
            self.learned = None  # a new size in the settings means another cell
        else:
            self._was_reset = True  # the cell powers it, so that was flat or out
        if self.learned and len(self.learned) != len(_LEARNED):
            self.learned = None
        from tstick_firmware.drivers.max17_setup import set_up

        unload("drivers.max17_setup")  # it lives on for as long as it runs
        yield from set_up(self, name == _MAX17055)

    def read(self, readings: "Readings") -> int:
        """One register a turn, so that no pass is long. The first turn reads them all."""
        turn = self._turn
        if turn < 0:
            readings.battery_design_mah = self.design_mah
            readings.thermistor_on_cell = self._on_cell
            readings.cell_unproven |= self._was_reset
            self._turn, self._was_reset = 0, False
            self.catch_up(readings, _ROUND // 2)
            return 0
        self._turn = (turn + 1) % _ROUND
        if turn % 3 == 0:
            readings.battery_mv = self.get(_VCELL) * 5 >> 6  # 78.125 µV a count
        elif turn % 3 == 2:
            self._read_slow(_SLOW[turn // 3 % len(_SLOW)], readings)
        elif turn & 1:
            readings.battery_ma = _signed(self.get(_CURRENT)) * 5 >> 5  # 0.15625 mA a count
            readings.charging = readings.battery_ma > _CHARGING_MA
            if readings.charging or readings.battery_ma < -_CHARGING_MA:
                readings.cell_unproven = False
        else:
            readings.battery_percent = min(100, self.get(_REP_SOC) + 128 >> 8)
        return 0

    def catch_up(self, readings: "Readings", turns: int = 2) -> None:
        for _ in range(turns):
            self.read(readings)

    def configured(self) -> bool:
        return not self.get(_STATUS) & _POWER_ON_RESET

    def clear(self, readings: "Readings") -> None:
        readings.battery_mv = readings.battery_ma = readings.battery_left_s = 0
        readings.battery_percent = UNKNOWN_PERCENT
        readings.battery_temperature_c = UNKNOWN_TEMPERATURE
        readings.battery_present = True  # nothing says otherwise
        readings.charging = False
        self._turn = -1

    def _read_slow(self, register: int, readings: "Readings") -> None:
        word = self.get(register)
        if register == _STATUS:
            readings.battery_present = not word & _NO_BATTERY
        elif register == _TEMP:
            readings.battery_temperature_c = _signed(word) >> 8
        elif register == _TTE:
            valid = word != 0xFFFF and readings.battery_ma < 0
            readings.battery_left_s = word * 45 >> 3 if valid else 0  # 5.625 s a count
        elif register == _FULL_CAP_REP:
            readings.battery_full_mah = word >> 1
        else:
            readings.battery_centicycles = word
            # Maxim advises a save every 0.64 cycles. Never save a reset chip's defaults.
            if (not self.learned or self.learned[3] >> 6 != word >> 6) and self.configured():
                self._note_learned()

    def _note_learned(self) -> None:
        # Apart from its caller, which a comprehension's closure would make allocate on entry.
        self.learned = [self.get(register) for register in _LEARNED]
        self.learned_changed = True

    def get(self, register: int) -> int:
        word = self._word
        self.bus.i2c.readfrom_mem_into(self.address, register, word)
        return word[1] << 8 | word[0]

    def set(self, register: int, value: int) -> None:
        self._word[0] = value & 0xFF
        self._word[1] = value >> 8 & 0xFF
        self.bus.i2c.writeto_mem(self.address, register, self._word)


def _signed(word: int) -> int:
    return (word ^ 0x8000) - 0x8000
