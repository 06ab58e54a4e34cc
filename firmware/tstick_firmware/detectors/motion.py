"""Whether the stick moves, and how hard it is played."""

from array import array

from tstick_firmware.detectors.samples import PEAK_SQUARED, PEAK_STEP_MG
from tstick_firmware.shared.native import TYPE_CHECKING, const, micropython, ptr32, resumable

if TYPE_CHECKING:
    from collections.abc import Generator

    from tstick_firmware.detectors.faults import Faults
    from tstick_firmware.shared.readings import Readings

LYING_MS = const(5000)

_TILT_MG = const(80)  # about 5°
_TURN_DPS = const(20)
_HARD_SQUARED = (2000 // PEAK_STEP_MG) ** 2  # 2 g, gravity included
_RAIL_SQUARED = const(950_000)  # 7.8 g
_SPIN_MDPS = const(300_000)  # on each axis of three, this is 8 g at the end of an arm
_JAB_MS = const(500)
_GAP_MS = const(250)
_MOVING_MS = const(1000)
_NO_SENSOR = const(2)


class MotionDetector:
    """A burst over 2 g is a jab if it is under 0.5 s; otherwise each second begun is a shake.

    `look(elapsed_ms)` is True if the stick has moved since it last did. It keeps `faults` told
    of stillness and spinning.
    """

    def __init__(self, faults: "Faults", readings: "Readings", samples: array) -> None:
        self.shakes = self.jabs = 0
        self.shaken = False  # there was a burst in the last second
        self._peak_squared = 0
        self.look = resumable(self._looks(faults, readings.accel_mg, readings.gyro_mdps, samples))

    def peak_mg(self) -> int:
        """The greatest acceleration since `start_again`."""
        return int(self._peak_squared**0.5 * PEAK_STEP_MG)

    def start_again(self) -> None:
        self._peak_squared = 0

    def _looks(
        self, faults: "Faults", accel_mg: array, gyro_mdps: array, samples: array
    ) -> "Generator[bool, int, None]":
        anchor = array("i", [0] * 7)
        burst_ms, calm_ms, moved, spinning = 0, _MOVING_MS, 0, False
        faults.still_ms = still_ms = LYING_MS
        while True:
            elapsed_ms = yield moved == 1
            peak_squared = samples[PEAK_SQUARED]
            if peak_squared > self._peak_squared:
                self._peak_squared = peak_squared
            if peak_squared > _HARD_SQUARED:
                counted = (burst_ms + 999) // 1000 if burst_ms >= _JAB_MS else 0
                burst_ms += elapsed_ms + (calm_ms if burst_ms else 0)
                if burst_ms >= _JAB_MS and burst_ms > 1000 * counted:
                    self.shakes += (burst_ms + 999) // 1000 - counted
                if burst_ms >= 2000:
                    burst_ms = 1000 + burst_ms % 1000
                calm_ms = 0
                self.shaken = True
            elif calm_ms < _MOVING_MS:
                calm_ms += elapsed_ms
                self.shaken = calm_ms < _MOVING_MS
                if calm_ms > _GAP_MS and burst_ms:
                    if burst_ms < _JAB_MS:
                        self.jabs += 1
                    burst_ms = 0
            if spinning or peak_squared > _RAIL_SQUARED:
                fastest = max(abs(gyro_mdps[0]), abs(gyro_mdps[1]), abs(gyro_mdps[2]))
                faults.spinning = spinning = fastest > _SPIN_MDPS
            moved = _moved(accel_mg, gyro_mdps, anchor)
            if moved:
                if still_ms:
                    faults.still_ms = still_ms = 0
            elif still_ms < LYING_MS:
                faults.still_ms = still_ms = still_ms + elapsed_ms
            else:
                faults.lay_s = faults.clock.uptime_s


@micropython.viper
def _moved(accel: ptr32, gyro: ptr32, at: ptr32) -> int:
    """Compare with where the stick last came to be, so that no gyro bias counts as turning."""
    if (accel[0] | accel[1] | accel[2]) == 0:
        at[6] = 0  # no sensor, and its return is no movement
        return _NO_SENSOR
    anchored = at[6]
    axis = 0
    while anchored and axis < 3:
        # In 16-bit arithmetic, because a 64-bit interpreter loads the words unsigned.
        if (accel[axis] - at[axis] + _TILT_MG) & 0xFFFF > 2 * _TILT_MG:
            break
        if ((gyro[axis] >> 10) - at[3 + axis] + _TURN_DPS) & 0xFFFF > 2 * _TURN_DPS:
            break
        axis += 1
    if axis == 3:
        return 0
    at[6] = 1
    for axis in range(3):
        at[axis] = accel[axis] & 0xFFFF
        at[3 + axis] = (gyro[axis] >> 10) & 0xFFFF
    return anchored
