"""The cell: missing, failed, sagging, worn or hot. The limits are assumptions for a Li-po cell."""

from tstick_firmware.detectors.symptom import Symptom
from tstick_firmware.shared.native import TYPE_CHECKING, const, resumable
from tstick_firmware.shared.records import UNKNOWN_PERCENT

if TYPE_CHECKING:
    from collections.abc import Generator

    from tstick_firmware.detectors.faults import Faults
    from tstick_firmware.shared.readings import Readings

FLAT_PERCENT = const(5)
FLAT_MV = const(3300)  # whatever a gauge says: recorded cells had five minutes left

_MISSING_MV = const(1000)
FAILED_MV = const(2400)  # no flat cell runs a stick on this, so it is on USB
_KNEE_MV = const(3500)  # below this a sound cell falls ever faster
_SAG_MV = const(350)
_SAG_CLEAR_MV = const(250)
_WORN_PERCENT = const(80)
_WORN_CLEAR_PERCENT = const(83)
_HOT_C = const(55)
_HOT_CLEAR_C = const(50)
_IDLE_MA = const(10)
_UNPLUGGING_LOOKS = const(5)


class BatteryDetector:
    """`look(elapsed_ms)` judges the newest readings."""

    def __init__(self, faults: "Faults", readings: "Readings") -> None:
        self.plugged_in = False
        self._readings = readings
        self._worst_sag_mv = 0
        self.look = resumable(self._looks(faults, readings))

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

    def _looks(self, faults: "Faults", readings: "Readings") -> "Generator[None, int, None]":
        missing = Symptom(faults, "battery_missing", 250, 2000, 2)
        failed = Symptom(faults, "battery_failed", 250, 2000, 2)
        sag = Symptom(faults, "battery_sag", 1000, 10_000, 3)
        worn = Symptom(faults, "battery_worn", 60_000, 60_000, 3)
        hot = Symptom(faults, "battery_hot", 10_000, 10_000, 3)
        dying = sagging = wearing = heating = False
        recent_uv = unplugging = 0
        idle: "NoCurrent | None" = None
        while True:
            elapsed_ms = yield
            percent = readings.battery_percent
            if percent == UNKNOWN_PERCENT:
                self.plugged_in = readings.charging
                continue
            millivolts, milliamps = readings.battery_mv, readings.battery_ma
            design_mah = readings.battery_design_mah
            # A running stick that draws nothing from its cell is on USB power, though not charging.
            plugged_in = readings.charging or (design_mah > 0 and milliamps > -_IDLE_MA)
            self.plugged_in = plugged_in
            present = readings.battery_present
            if plugged_in and not readings.charging and millivolts >= FAILED_MV:
                if not idle:
                    from tstick_firmware.detectors.no_cell import NoCurrent  # only ever on USB

                    idle = NoCurrent(faults, readings)
                present = not idle.look(elapsed_ms, missing.active) and present
            elif idle:
                idle.drop_suspicion(missing.active)
                idle = None
            dead = millivolts < FAILED_MV or not present
            if dead or dying:
                absent = millivolts < _MISSING_MV or not present
                dying = missing.observe(absent, millivolts)
                dying = failed.observe(dead and not absent, millivolts) or dying
                if dead:
                    continue

            # Sag is how far the voltage is below where it just was: a gauge may be far out.
            # The recent level falls by 1 mV a second, which is faster than any discharge.
            recent_uv -= elapsed_ms
            if recent_uv < 1000 * millivolts or (recent_uv < 1000 * _KNEE_MV and not sagging):
                recent_uv = 1000 * millivolts
            sag_mv = recent_uv // 1000 - millivolts
            # The fall as a charger is pulled out is no sag, and may be read after the current.
            if plugged_in or unplugging:
                unplugging = _UNPLUGGING_LOOKS if plugged_in else unplugging - 1
                recent_uv = sag_mv = 0
            if sag_mv > self._worst_sag_mv:
                self._worst_sag_mv = sag_mv
            if sag_mv >= _SAG_MV or sagging:
                sagging = sag.observe(sag_mv >= (_SAG_CLEAR_MV if sag.active else _SAG_MV), sag_mv)

            full_mah = readings.battery_full_mah
            if design_mah and full_mah and (100 * full_mah < _WORN_PERCENT * design_mah or wearing):
                limit = _WORN_CLEAR_PERCENT if worn.active else _WORN_PERCENT
                wearing = worn.observe(100 * full_mah < limit * design_mah, full_mah)
            degrees = readings.battery_temperature_c
            if (degrees >= _HOT_C or heating) and readings.thermistor_on_cell:
                heating = hot.observe(degrees >= (_HOT_CLEAR_C if hot.active else _HOT_C), degrees)
