"""The cell: missing, failed, sagging, worn or hot. The limits are assumptions for a Li-po cell."""

from tstick_firmware.detectors.symptom import Symptom
from tstick_firmware.native import const
from tstick_firmware.records import UNKNOWN_PERCENT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tstick_firmware.detectors.faults import Faults
    from tstick_firmware.readings import Readings

FLAT_PERCENT = const(5)

_MISSING_MV = const(1000)
_FAILED_MV = const(2700)  # the stick cannot run on this, so it is on USB and the cell takes nothing
_SAG_MV = const(350)
_SAG_CLEAR_MV = const(250)
_WORN_PERCENT = const(80)
_WORN_CLEAR_PERCENT = const(83)
_HOT_C = const(55)
_HOT_CLEAR_C = const(50)
_IDLE_MA = const(10)


class BatteryDetector:
    def __init__(self, faults: "Faults", readings: "Readings") -> None:
        self.plugged_in = False
        self._readings = readings
        self._missing = Symptom(faults, "battery_missing", 250, 2000, 2)
        self._failed = Symptom(faults, "battery_failed", 250, 2000, 2)
        self._sag = Symptom(faults, "battery_sag", 1000, 10_000, 3)
        self._worn = Symptom(faults, "battery_worn", 60_000, 60_000, 3)
        self._hot = Symptom(faults, "battery_hot", 10_000, 10_000, 3)
        self._recent_uv = 0
        self._worst_sag_mv = 0

    def look(self, elapsed_ms: int) -> None:
        readings = self._readings
        if readings.battery_percent == UNKNOWN_PERCENT:
            self.plugged_in = readings.charging
            return
        millivolts = readings.battery_mv
        design_mah = readings.battery_design_mah
        # A running stick that draws nothing from its cell is on USB power, though not charging.
        self.plugged_in = readings.charging or (design_mah > 0 and readings.battery_ma > -_IDLE_MA)
        missing = millivolts < _MISSING_MV or not readings.battery_present
        self._missing.observe(missing, millivolts)
        self._failed.observe(millivolts < _FAILED_MV and not missing, millivolts)
        if missing or millivolts < _FAILED_MV:
            return

        sag_mv = self._sag_mv(millivolts, elapsed_ms)
        self._worst_sag_mv = max(self._worst_sag_mv, sag_mv)
        self._sag.observe(sag_mv >= (_SAG_CLEAR_MV if self._sag.active else _SAG_MV), sag_mv)
        full_mah = readings.battery_full_mah
        if design_mah and full_mah:
            limit = _WORN_CLEAR_PERCENT if self._worn.active else _WORN_PERCENT
            self._worn.observe(100 * full_mah < limit * design_mah, full_mah)
        degrees = readings.battery_temperature_c
        self._hot.observe(degrees >= (_HOT_CLEAR_C if self._hot.active else _HOT_C), degrees)

    def take_record(self) -> "tuple | None":
        """A BATTERY record's body, with the worst sag since the last one."""
        readings = self._readings
        if readings.battery_percent == UNKNOWN_PERCENT:
            return None
        sag_mv, self._worst_sag_mv = self._worst_sag_mv, 0
        return (
            min(readings.battery_mv, 0xFFFF),
            readings.battery_percent,
            readings.battery_ma,
            readings.battery_full_mah,
            readings.battery_design_mah,
            readings.battery_centicycles,
            readings.battery_temperature_c,
            min(sag_mv, 0xFFFF),
        )

    def _sag_mv(self, millivolts: int, elapsed_ms: int) -> int:
        """How far the voltage is below where it just was, or what the gauge's charge implies."""
        # The recent level falls by 1 mV a second, which is faster than any discharge.
        self._recent_uv = max(1000 * millivolts, self._recent_uv - elapsed_ms)
        expected_mv = self._recent_uv // 1000
        readings = self._readings
        if readings.battery_ma < -_IDLE_MA and readings.battery_percent >= 20:
            expected_mv = max(expected_mv, 3580 + 5 * readings.battery_percent)
        return expected_mv - millivolts
