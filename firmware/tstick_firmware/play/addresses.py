"""Every message in the bundle: its address, units and group."""

from math import pi

from tstick_firmware.play.angles import HALF_TURN, ONE
from tstick_firmware.play.bundle import ALWAYS, INTEGER, WORD
from tstick_firmware.play.motion import SHAKE_SCALE
from tstick_firmware.play.touch import SHARE_SCALE, STROKE_SCALE
from tstick_firmware.shared.native import const

# The caller asks for these groups. Each of the others goes out when one of its values changes.
BATTERY = const(0x002)
FAULT_MASK = const(0x004)

_BRUSH = const(0x008)
_RUB = const(0x010)
_SHAKE = const(0x020)
_JAB = const(0x040)
_COUNT = const(0x080)
_TAP = const(0x100)
_DOUBLE_TAP = const(0x200)
_TRIPLE_TAP = const(0x400)
_STICK = const(0x800)

# Stock sends the magnetometer in its own axes, not the accelerometer's, and the LSM9DS1's in gauss.
_FIELD_SCALES = {
    "icm20948": (1e-3, -1e-3, -1e-3),
    "icm42670": (1e-3, 1e-3, 1e-3),
    "lsm9ds1": (-1e-5, 1e-5, 1e-5),
}


def messages(channels: int, imu_chip: str, chip_id: str, log_id: str) -> tuple:
    """The layout for `Bundle`."""
    one, share, stroke = (INTEGER,), (SHARE_SCALE,), (STROKE_SCALE,)
    return (
        ("raw/fsr", ALWAYS, one),
        ("instrument/squeeze", ALWAYS, share),
        ("instrument/touch/all", ALWAYS, share),
        ("instrument/touch/top", ALWAYS, share),
        ("instrument/touch/middle", ALWAYS, share),
        ("instrument/touch/bottom", ALWAYS, share),
        ("instrument/touch/discrete", ALWAYS, (WORD,) * channels),
        ("raw/capsense", ALWAYS, (WORD,) * channels),
        ("instrument/brush", _BRUSH, stroke),
        ("instrument/multibrush", _BRUSH, stroke * 4),
        ("instrument/rub", _RUB, stroke),
        ("instrument/multirub", _RUB, stroke * 4),
        ("raw/accl", ALWAYS, (9.80665 / 1000,) * 3),
        ("raw/gyro", ALWAYS, (pi / 180_000,) * 3),
        ("raw/magn", ALWAYS, _FIELD_SCALES[imu_chip]),
        ("orientation", ALWAYS, (1 / ONE,) * 4),
        ("ypr", ALWAYS, (pi / HALF_TURN,) * 3),
        ("instrument/shakexyz", _SHAKE, (SHAKE_SCALE,) * 3),
        ("instrument/jabxyz", _JAB, (1e-3,) * 3),
        ("instrument/button/count", _COUNT, one),
        ("instrument/button/tap", _TAP, one),
        ("instrument/button/dtap", _DOUBLE_TAP, one),
        ("instrument/button/ttap", _TRIPLE_TAP, one),
        ("battery/percentage", BATTERY, (1.0,)),
        ("battery/current", BATTERY, (1.0,)),
        ("battery/timetoempty", BATTERY, (1 / 3600,)),
        ("battery/voltage", BATTERY, (1e-3,)),
        ("test/counter", ALWAYS, one),
        ("test/looptime", ALWAYS, one),
        ("health/faults", FAULT_MASK, one),
        ("health/stick", _STICK, (chip_id, log_id, INTEGER, INTEGER)),
    )
