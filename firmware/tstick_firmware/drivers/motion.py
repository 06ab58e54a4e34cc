"""What the motion sensors share: three signed words to a vector."""

from array import array

from tstick_firmware.drivers.chip import Chip
from tstick_firmware.native import const, micropython, ptr8, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tstick_firmware.readings import Readings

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


def axes(high: int, low: int, multipliers: "tuple[int, int, int]", shift: int = 0) -> array:
    """Describe a vector for `unpack_axes`. `high` and `low` are its first word's bytes.

    An array, because so many arguments would put each caller's frame on the heap. Its last three
    places remember the words.
    """
    return array("i", (high, low, shift) + multipliers + (0, 0, 0))


@micropython.viper
def unpack_axes(raw: ptr8, layout: ptr32, to: ptr32) -> int:
    """Scale three words into `to`.

    Returns STALE if none has changed since the last call, and OVER_RANGE if any is on the rail.
    """
    verdict = _STALE
    for axis in range(3):
        word = raw[layout[0] + 2 * axis] << 8 | raw[layout[1] + 2 * axis]
        if word != layout[6 + axis]:
            layout[6 + axis] = word
            verdict &= _OVER_RANGE
        word = (word ^ 0x8000) - 0x8000
        # Some parts saturate a few counts short of the word's limit.
        if word > 32700 or word < -32700:
            verdict |= _OVER_RANGE
        to[axis] = (word * layout[3 + axis]) >> layout[2]
    return verdict
