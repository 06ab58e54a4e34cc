"""Whether the stick moves, and how hard it is played."""

from array import array

from tstick_firmware.detectors.samples import PEAK_STEP_MG
from tstick_firmware.native import const, micropython, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tstick_firmware.readings import Readings

_TILT_MG = const(80)  # about 5°
_TURN_DPS = const(20)
_HARD_SQUARED = (2000 // PEAK_STEP_MG) ** 2  # 2 g, gravity included
_JAB_MS = const(500)
_GAP_MS = const(250)
_MOVING_MS = const(1000)


class MotionDetector:
    """A burst over 2 g is a jab if it is under 0.5 s; otherwise each second begun is a shake."""

    def __init__(self, readings: "Readings") -> None:
        self.shakes = self.jabs = 0
        self.shaken = False  # there was a burst in the last second
        self._readings = readings
        self._anchor = array("i", [0] * 7)
        self._peak_squared = 0
        self._burst_ms = 0
        self._calm_ms = _MOVING_MS

    def look(self, elapsed_ms: int, peak_squared: int) -> bool:
        """True if the stick has moved since it last did."""
        if peak_squared > self._peak_squared:
            self._peak_squared = peak_squared
        if peak_squared > _HARD_SQUARED:
            self._extend_burst(elapsed_ms)
        elif self.shaken:
            self._calm_ms += elapsed_ms
            self.shaken = self._calm_ms < _MOVING_MS
            if self._calm_ms > _GAP_MS and self._burst_ms:
                if self._burst_ms < _JAB_MS:
                    self.jabs += 1
                self._burst_ms = 0
        return _moved(self._readings.accel_mg, self._readings.gyro_mdps, self._anchor) == 1

    def peak_mg(self) -> int:
        """The greatest acceleration since `start_again`."""
        return int(self._peak_squared**0.5 * PEAK_STEP_MG)

    def start_again(self) -> None:
        self._peak_squared = 0

    def _extend_burst(self, elapsed_ms: int) -> None:
        before_ms = self._burst_ms
        burst_ms = before_ms + elapsed_ms + (self._calm_ms if before_ms else 0)
        if burst_ms >= _JAB_MS:
            counted = (before_ms + 999) // 1000 if before_ms >= _JAB_MS else 0
            self.shakes += (burst_ms + 999) // 1000 - counted
        self._burst_ms = burst_ms if burst_ms < 2000 else 1000 + burst_ms % 1000
        self._calm_ms = 0
        self.shaken = True


@micropython.viper
def _moved(accel_mg: object, gyro_mdps: object, anchor: object) -> int:
    """Compare with where the stick last came to be, so that no gyro bias counts as turning."""
    accel = ptr32(accel_mg)
    gyro = ptr32(gyro_mdps)
    at = ptr32(anchor)
    if (accel[0] | accel[1] | accel[2]) == 0:
        at[6] = 0  # no sensor, and its return is no movement
        return 0
    moved = 0
    for axis in range(3):
        # In 16-bit arithmetic, because a 64-bit interpreter loads the words unsigned.
        if (accel[axis] - at[axis] + _TILT_MG) & 0xFFFF > 2 * _TILT_MG:
            moved = 1
        if ((gyro[axis] >> 10) - at[3 + axis] + _TURN_DPS) & 0xFFFF > 2 * _TURN_DPS:
            moved = 1
    anchored = at[6]
    if moved or not anchored:
        at[6] = 1
        for axis in range(3):
            at[axis] = accel[axis] & 0xFFFF
            at[3 + axis] = (gyro[axis] >> 10) & 0xFFFF
    return moved & anchored
