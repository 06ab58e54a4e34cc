"""Which way the stick points, in the stock firmware's terms.

Two vectors are kept in the IMU's axes, X along the tube: up, and the magnetic field. Each pass the
gyro turns them and they lean 1 % towards what is measured, which is stock's weight at 200 Hz.
"""

from array import array

from tstick_firmware.native import const, micropython, ptr32
from tstick_firmware.play.angles import arctangent, sine

_QUARTER_TURN = const(0x4000)  # viper takes only this module's constants as numbers
_SETTLE_MS = const(512)
_LONGEST_TURN_MS = const(50)  # one gyro sample says little about a longer gap
_MDPS_MS_PER_STEP = const(874)  # a step is 2^-16 rad
_MOST_STEPS = const(0x7FFF)
_LONGEST = const(16_000)  # in mg, or in units of 16 nT
# (word + _HALF & _MASK) - _HALF restores the sign that a 64-bit viper drops from a 32-bit load.
_HALF = const(0x10000000)
_MASK = const(0x1FFFFFFF)


class Orientation:
    """Writes `quaternion` (w, x, y, z, times angles.ONE) and `ypr` (angles)."""

    def __init__(self, quaternion: memoryview, ypr: memoryview, left_handed: bool) -> None:
        self._quaternion = quaternion
        self._ypr = ypr
        self._hand = -1 if left_handed else 1
        self._up = array("i", (0, 0, 0))
        self._field = array("i", (0, 0, 0))
        self._level_field = array("i", (0, 0, 0))
        self._angles = array("i", (0, 0, 0))  # heading, lift and roll
        self._settled = False
        quaternion[0] = sine(_QUARTER_TURN)

    def restart(self) -> None:
        """Take the next sample as it is, because the stick has moved unseen."""
        self._settled = False

    @micropython.native
    def step(
        self, accel_mg: array, gyro_mdps: memoryview, field_nt: "array | None", elapsed_ms: int
    ) -> None:
        """Follow one sample. Without a field, the gyro alone carries the heading."""
        up, field, hand = self._up, self._field, self._hand
        turn_ms = hand * (elapsed_ms if elapsed_ms < _LONGEST_TURN_MS else _LONGEST_TURN_MS)
        if elapsed_ms > _SETTLE_MS or not self._settled:
            elapsed_ms = _SETTLE_MS
            self._settled = True
        _follow(up, gyro_mdps, turn_ms, accel_mg, 0, elapsed_ms)
        if field_nt is None:  # our own north is a pass old, so the turn comes after it
            _follow(field, gyro_mdps, 0, self._north(), 4, elapsed_ms)
            _follow(field, gyro_mdps, turn_ms, field, 4, 0)
        else:
            _follow(field, gyro_mdps, turn_ms, field_nt, 4, elapsed_ms)
        _measure(up, field, hand, self._ypr, self._quaternion, self._angles)

    def _north(self) -> array:
        """A level field at the present heading. Leaning to it keeps ours level, and its length."""
        angles, north = self._angles, self._level_field
        heading, lift, roll = angles[0], angles[1], angles[2]
        sin_roll, cos_roll = sine(roll), sine(roll + _QUARTER_TURN)
        left, ahead = sine(heading), sine(heading + _QUARTER_TURN)
        above = -ahead * sine(lift) >> 14
        north[0] = self._hand * ahead * sine(lift + _QUARTER_TURN) >> 12
        north[1] = (above * cos_roll + left * sin_roll) >> 12
        north[2] = (above * sin_roll - left * cos_roll) >> 12
        return north


@micropython.viper
def _measure(
    up: ptr32, field: ptr32, hand: int, ypr: ptr32, quaternion: object, angles: ptr32
) -> int:
    """Undo the roll and then the lift of +X, which leaves the field's heading."""
    up_x = hand * ((up[0] + _HALF & _MASK) - _HALF)
    up_y = (up[1] + _HALF & _MASK) - _HALF
    up_z = (up[2] + _HALF & _MASK) - _HALF
    roll = int(arctangent(up_z, up_y))
    sin_roll = int(sine(roll))
    cos_roll = int(sine(roll + _QUARTER_TURN))
    lift = int(arctangent(up_x >> 8, ((up_y >> 12) * cos_roll + (up_z >> 12) * sin_roll) >> 10))
    sin_lift = int(sine(lift))
    cos_lift = int(sine(lift + _QUARTER_TURN))

    field_x = hand * ((field[0] + _HALF & _MASK) - _HALF) >> 12
    field_y = ((field[1] + _HALF & _MASK) - _HALF) >> 12
    field_z = ((field[2] + _HALF & _MASK) - _HALF) >> 12
    above = (field_y * cos_roll + field_z * sin_roll) >> 14
    ahead = field_x * cos_lift - above * sin_lift
    heading = int(arctangent(field_y * sin_roll - field_z * cos_roll, ahead))
    angles[0] = heading
    angles[1] = lift
    angles[2] = roll

    if hand > 0:  # stock measures roll from -Y on the ICM-20948
        roll = (2 if roll >= 0 else -2) * _QUARTER_TURN - roll
    ypr[0] = heading
    ypr[1] = -sin_lift  # stock's pitch is not the angle, but its sine times a quarter turn
    ypr[2] = roll
    _compose(quaternion, -heading >> 1, -lift >> 1, roll >> 1)
    return 0


@micropython.viper
def _compose(quaternion: ptr32, half_z: int, half_x: int, half_y: int) -> int:
    """Turn about Z, then X, then Y."""
    sin = sine
    sin_z = int(sin(half_z))
    sin_x = int(sin(half_x))
    sin_y = int(sin(half_y))
    cos_z = int(sin(half_z + _QUARTER_TURN))
    cos_x = int(sin(half_x + _QUARTER_TURN))
    cos_y = int(sin(half_y + _QUARTER_TURN))
    a = cos_z * cos_x >> 14
    b = cos_z * sin_x >> 14
    c = sin_z * sin_x >> 14
    d = sin_z * cos_x >> 14
    w = (a * cos_y - c * sin_y) >> 14
    x = (b * cos_y - d * sin_y) >> 14
    y = (a * sin_y + c * cos_y) >> 14
    z = (b * sin_y + d * cos_y) >> 14
    # A quaternion and its negative are one pose: take the nearer, so that no signal jumps.
    nearness = w * ((quaternion[0] + _HALF & _MASK) - _HALF)
    nearness += x * ((quaternion[1] + _HALF & _MASK) - _HALF)
    nearness += y * ((quaternion[2] + _HALF & _MASK) - _HALF)
    nearness += z * ((quaternion[3] + _HALF & _MASK) - _HALF)
    sign = 1
    if nearness < 0:
        sign = -1
    quaternion[0] = sign * w
    quaternion[1] = sign * x
    quaternion[2] = sign * y
    quaternion[3] = sign * z
    return 0


@micropython.viper
def _follow(
    vector: ptr32, gyro_mdps: ptr32, turn_ms: int, measured: ptr32, shift: int, lean_ms: int
) -> int:
    """Turn a vector against the gyro, then lean it towards `measured >> shift`.

    The vector has 12 more bits than that, for the small steps of a slow turn.
    """
    x = (vector[0] + _HALF & _MASK) - _HALF
    y = (vector[1] + _HALF & _MASK) - _HALF
    z = (vector[2] + _HALF & _MASK) - _HALF
    for axis in range(3):
        rate = (gyro_mdps[axis] + _HALF & _MASK) - _HALF
        steps = (rate * turn_ms + _MDPS_MS_PER_STEP // 2) // _MDPS_MS_PER_STEP
        if steps > _MOST_STEPS:
            steps = _MOST_STEPS
        if steps < -_MOST_STEPS:
            steps = -_MOST_STEPS
        # Three shears make a turn that keeps the length, with no sine and no square root.
        y += (z >> 12) * steps >> 5
        z -= (y >> 12) * steps >> 4
        y += (z >> 12) * steps >> 5
        turned_about = x
        x = y
        y = z
        z = turned_about
    for axis in range(3):
        target = ((measured[axis] + _HALF & _MASK) - _HALF) >> shift
        if target > _LONGEST:
            target = _LONGEST
        if target < -_LONGEST:
            target = -_LONGEST
        vector[axis] = x + (((target << 12) - x) >> 9) * lean_ms
        x = y
        y = z
    return 0
