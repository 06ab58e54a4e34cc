"""The symptoms that any I2C chip can have: absent, frozen, out of range."""

from tstick_firmware.detectors.symptom import Symptom
from tstick_firmware.shared.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from tstick_firmware.detectors.faults import Faults

_UNBROKEN_MS = const(300)
_RANGE_MS = const(300)
_LONGEST_SPIN_MS = const(600_000)
_PROPPED_MS = const(300)


class ChipDetector:
    """`role` is imu, magnetometer, capsense or gauge. Only an imu or a capsense has a `look`."""

    def __init__(self, faults: "Faults", role: str, unit: int = 0) -> None:
        self.doubtful = False  # while False, a look at good data may be skipped
        self.absent = Symptom(faults, role + "_absent", 40, 200, 3, unit)
        if role not in ("imu", "capsense"):
            return
        self._faults = faults
        self._is_imu = role == "imu"
        self.frozen = Symptom(faults, role + "_frozen", 400, 300, 4, unit)
        # Hard shaking puts an accelerometer on the rail too, but it comes off with every stroke.
        self.out_of_range = Symptom(
            faults, role + "_range", _RANGE_MS, 300, 7 if role == "imu" else 3, unit
        )

    def look(self, stale: bool, over_range: bool, window_ms: int) -> bool:
        """Judge what held for every sample of the last window. True while its data are bad."""
        # Samples far apart may each have caught a different stroke.
        unbroken = window_ms <= _UNBROKEN_MS
        for_ms = window_ms if unbroken else 0
        out_of_range, faults = self.out_of_range, self._faults
        if self._is_imu:
            out_of_range.onset_ms = _LONGEST_SPIN_MS if faults.spinning else _RANGE_MS
        elif faults.touched > 0 and faults.still_ms >= _PROPPED_MS and not self.frozen.active:
            stale = False  # a stand may give the same levels for as long as nothing moves
        out_of_range.observe(over_range and (unbroken or out_of_range.active), 0, for_ms)
        self.frozen.observe(stale and not over_range, 0, for_ms)
        bad = out_of_range.active or self.frozen.active
        self.doubtful = bad or stale or over_range
        return bad
