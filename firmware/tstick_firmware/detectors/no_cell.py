"""Tells a missing cell from a full one, which a 5GW's gauge cannot. The limits are assumptions."""

from tstick_firmware.shared.native import TYPE_CHECKING, const
from tstick_firmware.shared.records import SUSPECTED

if TYPE_CHECKING:
    from tstick_firmware.detectors.faults import Faults
    from tstick_firmware.shared.readings import Readings

_SWING_MV = const(50)
_SWINGS = const(3)
_STEADY_LOOKS = const(30)
_RECHARGE_MV = const(4000)  # a charger starts again before a cell falls to this
_SUSPECT_MS = const(30_000)


class NoCurrent:
    """One spell in which the stick runs and nothing flows into the cell or out of it."""

    def __init__(self, faults: "Faults", readings: "Readings") -> None:
        self._faults = faults
        self._readings = readings
        self._low_mv = readings.battery_mv
        self._swings = self._steady_looks = self._unfed_ms = 0

    def look(self, elapsed_ms: int, proved: bool) -> bool:
        """True if the voltage is a charger's, with no cell. `proved`: that is already logged.

        With only its capacitor to fill, a charger stops and starts. No cell's voltage rises again
        and again without a current.
        """
        millivolts = self._readings.battery_mv
        self._low_mv = min(self._low_mv, millivolts)
        if millivolts >= self._low_mv + _SWING_MV:
            self._low_mv, self._steady_looks = millivolts, 0
            self._swings = min(_SWINGS, self._swings + 1)
        elif self._steady_looks < _STEADY_LOOKS:
            self._steady_looks += 1
        else:
            self._swings = 0
        if proved:
            self.drop_suspicion(True)
        else:
            self._weigh_steady(elapsed_ms)
        return self._swings == _SWINGS

    def _weigh_steady(self, elapsed_ms: int) -> None:
        """Suspect a cell that should be taking a charge. The charger may only have paused."""
        readings, faults = self._readings, self._faults
        if self._low_mv >= _RECHARGE_MV and not readings.cell_unproven:
            self.drop_suspicion(False)
        elif self._unfed_ms < _SUSPECT_MS:
            self._unfed_ms += min(elapsed_ms, _SUSPECT_MS // 4)  # one look proves little
            if self._unfed_ms >= _SUSPECT_MS:
                flags = faults.flags | SUSPECTED
                faults.begin("battery_missing", 0, flags, self._unfed_ms, self._low_mv)

    def drop_suspicion(self, proved: bool) -> None:
        """A fault that has been `proved` is ended by the symptom that proved it."""
        if self._unfed_ms >= _SUSPECT_MS and not proved:
            self._faults.end("battery_missing", 0, 0)
        self._unfed_ms = 0
