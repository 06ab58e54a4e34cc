"""The MAX17262 and MAX17055 fuel gauges. With the board's 10 mΩ, both scale alike."""

from tstick_firmware.drivers.chip import ENODEV, Chip
from tstick_firmware.native import const
from tstick_firmware.records import UNKNOWN_PERCENT, UNKNOWN_TEMPERATURE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from tstick_firmware.drivers.bus import Bus
    from tstick_firmware.readings import Readings

_STATUS = const(0x00)
_REP_SOC = const(0x06)
_TEMP = const(0x08)
_VCELL = const(0x09)
_CURRENT = const(0x0A)
_MIX_SOC = const(0x0D)
_MIX_CAP = const(0x0F)
_FULL_CAP_REP = const(0x10)
_TTE = const(0x11)
_CYCLES = const(0x17)
_DESIGN_CAP = const(0x18)
_ICHG_TERM = const(0x1E)
_DEV_NAME = const(0x21)
_FULL_CAP_NOM = const(0x23)
_RCOMP0 = const(0x38)
_TEMP_CO = const(0x39)
_V_EMPTY = const(0x3A)
_FSTAT = const(0x3D)
_DQ_ACC = const(0x45)
_DP_ACC = const(0x46)
_COMMAND = const(0x60)
_HIB_CFG = const(0xBA)
_MODEL_CFG = const(0xDB)

_POWER_ON_RESET = const(0x0002)
_NO_BATTERY = const(0x0008)
_DATA_NOT_READY = const(0x0001)
_REFRESH = const(0x8000)
_MAX17055 = const(0x4010)
_MAX17262 = const(0x4039)
_CHARGING_MA = const(10)

_LEARNED = (_RCOMP0, _TEMP_CO, _FULL_CAP_REP, _CYCLES, _FULL_CAP_NOM)
_SLOW = (_STATUS, _FULL_CAP_REP, _CYCLES, _TEMP, _TTE)


class Max17(Chip):
    """The gauge forgets what it has learned of the cell whenever the cell is flat or out.

    The caller keeps `learned` on flash when `learned_changed` is set, and hands it back before
    `start`.
    """

    role = "gauge"
    model = "MAX17262 or MAX17055"
    period_ms = 100

    def __init__(self, bus: "Bus", address: int, design_mah: int) -> None:
        super().__init__(bus, address)
        self.learned: "list[int] | None" = None
        self.learned_changed = False
        self._design_mah = design_mah
        self._word = bytearray(2)
        self._turn = -1

    def start(self) -> "Iterator[int]":
        self._turn = -1
        name = self._get(_DEV_NAME)
        self.model = {_MAX17055: "MAX17055", _MAX17262: "MAX17262"}.get(name, "gauge %04x" % name)
        if self.configured():
            if self._get(_DESIGN_CAP) == 2 * self._design_mah:
                return
            self.learned = None  # a new size in the settings means another cell
        yield from self._wait_until_clear(_FSTAT, _DATA_NOT_READY)
        yield from self._configure(name == _MAX17055)
        if self.learned and len(self.learned) == len(_LEARNED):
            yield from self._restore(name == _MAX17055, self.learned)
        else:
            self.learned = None
        self._set(_STATUS, self._get(_STATUS) & ~_POWER_ON_RESET)

    def read(self, readings: "Readings") -> int:
        readings.battery_mv = self._get(_VCELL) * 5 >> 6  # 78.125 µV a count
        # The rest are all read the first time, and then two a turn, to spare the bus.
        turn = self._turn
        if turn < 0:
            readings.battery_design_mah = self._design_mah
            self._read_current(readings)
            self._read_charge(readings)
            for slow in range(len(_SLOW)):
                self._read_slow(_SLOW[slow], readings)
        else:
            if turn & 1:
                self._read_charge(readings)
            else:
                self._read_current(readings)
            self._read_slow(_SLOW[turn], readings)
        self._turn = (turn + 1) % len(_SLOW)
        return 0

    def configured(self) -> bool:
        return not self._get(_STATUS) & _POWER_ON_RESET

    def clear(self, readings: "Readings") -> None:
        readings.battery_mv = readings.battery_ma = readings.battery_left_s = 0
        readings.battery_percent = UNKNOWN_PERCENT
        readings.battery_temperature_c = UNKNOWN_TEMPERATURE
        readings.battery_present = True  # nothing says otherwise
        readings.charging = False
        self._turn = -1

    def _read_current(self, readings: "Readings") -> None:
        readings.battery_ma = _signed(self._get(_CURRENT)) * 5 >> 5  # 0.15625 mA a count
        readings.charging = readings.battery_ma > _CHARGING_MA

    def _read_charge(self, readings: "Readings") -> None:
        readings.battery_percent = min(100, self._get(_REP_SOC) + 128 >> 8)

    def _read_slow(self, register: int, readings: "Readings") -> None:
        word = self._get(register)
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
        self.learned = [self._get(register) for register in _LEARNED]
        self.learned_changed = True

    def _configure(self, max17055: bool) -> "Iterator[int]":
        """Maxim's EZ configuration, with the stock firmware's limits."""
        hibernation = self._get(_HIB_CFG)
        self._set(_COMMAND, 0x90)
        self._set(_HIB_CFG, 0)
        self._set(_COMMAND, 0)
        self._set(_DESIGN_CAP, 2 * self._design_mah)
        self._set(_ICHG_TERM, 0x0140)  # full at 50 mA
        self._set(_V_EMPTY, 0x9661)  # empty at 3.0 V, recovered at 3.88 V
        if max17055:
            self._set(_DQ_ACC, self._design_mah // 16)
            self._set(_DP_ACC, 1379)
        self._set(_MODEL_CFG, _REFRESH)
        yield from self._wait_until_clear(_MODEL_CFG, _REFRESH)
        self._set(_HIB_CFG, hibernation)

    def _restore(self, max17055: bool, learned: "list[int]") -> "Iterator[int]":
        rcomp0, temp_co, full_cap_rep, cycles, full_cap_nom = learned
        self._set(_RCOMP0, rcomp0)
        self._set(_TEMP_CO, temp_co)
        if max17055:
            self._set(_FULL_CAP_NOM, full_cap_nom)
            yield 350
            self._set(_MIX_CAP, self._get(_MIX_SOC) * full_cap_nom // 25600)
        self._set(_FULL_CAP_REP, full_cap_rep)
        self._set(_DP_ACC, 0x0C80)
        self._set(_DQ_ACC, full_cap_nom // (16 if max17055 else 2))
        if max17055:
            yield 350
        self._set(_CYCLES, cycles)

    def _wait_until_clear(self, register: int, bit: int) -> "Iterator[int]":
        for _ in range(40):
            if not self._get(register) & bit:
                return
            yield 50
        raise OSError(ENODEV)  # not a timeout: that would accuse the bus

    def _get(self, register: int) -> int:
        word = self._word
        self.bus.i2c.readfrom_mem_into(self.address, register, word)
        return word[1] << 8 | word[0]

    def _set(self, register: int, value: int) -> None:
        self._word[0] = value & 0xFF
        self._word[1] = value >> 8 & 0xFF
        self.bus.i2c.writeto_mem(self.address, register, self._word)


def _signed(word: int) -> int:
    return (word ^ 0x8000) - 0x8000
