"""What the motion sensors share: three signed words to a vector."""

from array import array

from tstick_firmware.drivers.chip import Chip
from tstick_firmware.shared.native import TYPE_CHECKING, const, micropython, ptr8, ptr32

if TYPE_CHECKING:
    from tstick_firmware.shared.readings import Readings

# As in chip.py. Viper folds only its own module's constants.
_STALE = const(1)
_OVER_RANGE = const(2)


class Imu(Chip):
    """An accelerometer at ±8 g and a gyroscope at ±2000 °/s, as the stock firmware has them."""

    role = "imu"

    def clear(self, readings: "Readings") -> None:
        for axis in range(3):
            readings.accel_mg[axis] = readings.gyro_mdps[axis] = 0


class Magnetometer(Chip):
    """Its readings are turned to the accelerometer's axes."""

    role = "magnetometer"
    period_ms = 10

    def clear(self, readings: "Readings") -> None:
        for axis in range(3):
            readings.field_nt[axis] = 0


def axes(high: int, low: int, multipliers: "tuple[int, ...]", shift: int = 0) -> array:
    """Describe three or six words for `unpack_axes`. `high` and `low` are the first one's bytes.

    An array, because so many arguments would put each caller's frame on the heap. After each
    multiplier is a place that remembers the word.
    """
    layout = array("i", (high, low, shift, 2 * len(multipliers)))
    for multiplier in multipliers:
        layout.extend(array("i", (multiplier, 0)))
    return layout


@micropython.viper
def unpack_axes(raw: ptr8, layout: ptr32, to: ptr32, then: ptr32) -> int:
    """Scale three words into `to`, and any further three into `then`.

    Returns STALE if none has changed since the last call, and OVER_RANGE if one of the first
    three is on the rail.
    """
    verdict = _STALE
    at = 0
    while at < layout[3]:
        word = raw[layout[0] + at] << 8 | raw[layout[1] + at]
        if word != layout[5 + at]:
            layout[5 + at] = word
            verdict &= _OVER_RANGE
        scaled = (((word ^ 0x8000) - 0x8000) * layout[4 + at]) >> layout[2]
        if at >= 6:
            then[(at >> 1) - 3] = scaled
        else:
            to[at >> 1] = scaled
            # Some parts saturate a few counts short of the word's limit.
            if word > 32700 and word < 0x10000 - 32700:
                verdict |= _OVER_RANGE
        at += 2
    return verdict
