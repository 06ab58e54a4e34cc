"""What the motion sensors share: three signed words to a vector."""

from tstick_firmware.drivers.chip import Chip
from tstick_firmware.native import micropython, ptr8, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tstick_firmware.readings import Readings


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


@micropython.viper
def unpack_axes(raw: object, high: int, low: int, multiplier: int, shift: int, to: object) -> int:
    """Scale three words into `to`. `high` and `low` are the first word's bytes in `raw`.

    Returns 1 if any of them is at the end of its range.
    """
    source = ptr8(raw)
    target = ptr32(to)
    on_rail = 0
    for axis in range(3):
        count = ((source[high + 2 * axis] << 8 | source[low + 2 * axis]) ^ 0x8000) - 0x8000
        # Some parts saturate a few counts short of the word's limit.
        if count > 32700 or count < -32700:
            on_rail = 1
        target[axis] = (count * multiplier) >> shift
    return on_rail
