"""Which way the stick points, in the stock firmware's terms.

Two vectors are kept in the IMU's axes, X along the tube: up, and the magnetic field. Each pass the
gyro turns them and they lean 1 % towards what is measured, which is stock's weight at 200 Hz.
"""

from array import array

from tstick_firmware.native import const, micropython, ptr32
from tstick_firmware.play.angles import HALF_TURN, QUARTER_TURN, arctangent, sine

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
        self._north = array("i", (self._hand << 16, 0, 0))
        self._settled = False
        quaternion[0] = sine(QUARTER_TURN)

    def restart(self) -> None:
        """Take the next sample as it is, because the stick has moved unseen."""
        self._settled = False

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
            _follow(field, gyro_mdps, 0, self._north, 4, elapsed_ms)
            _follow(field, gyro_mdps, turn_ms, self._north, 4, 0)
        else:
            _follow(field, gyro_mdps, turn_ms, field_nt, 4, elapsed_ms)

        up_y, up_z = up[1] >> 12, up[2] >> 12
        roll = arctangent(up[2], up[1])
        sin_roll, cos_roll = sine(roll), sine(roll + QUARTER_TURN)
        lift = arctangent(hand * up[0] >> 8, (up_y * cos_roll + up_z * sin_roll) >> 10)
        sin_lift, cos_lift = sine(lift), sine(lift + QUARTER_TURN)

        field_y, field_z = field[1] >> 12, field[2] >> 12
        above = (field_y * cos_roll + field_z * sin_roll) >> 14
        ahead = (hand * field[0] >> 12) * cos_lift - above * sin_lift
        heading = arctangent(field_y * sin_roll - field_z * cos_roll, ahead)

        if field_nt is None:
            # Leaning towards our own north keeps the field level and its length steady.
            left, ahead = sine(heading), sine(heading + QUARTER_TURN)
            above = -ahead * sin_lift >> 14
            self._north[0] = hand * ahead * cos_lift >> 12
            self._north[1] = (above * cos_roll + left * sin_roll) >> 12
            self._north[2] = (above * sin_roll - left * cos_roll) >> 12

        if hand > 0:  # stock measures roll from -Y on the ICM-20948
            roll = (HALF_TURN if roll >= 0 else -HALF_TURN) - roll
        ypr = self._ypr
        ypr[0] = heading
        ypr[1] = -sin_lift  # stock's pitch is not the angle, but its sine times a quarter turn
        ypr[2] = roll
        self._compose(-heading >> 1, -lift >> 1, roll >> 1)

    def _compose(self, half_z: int, half_x: int, half_y: int) -> None:
        """Turn about Z, then X, then Y."""
        sin_z, cos_z = sine(half_z), sine(half_z + QUARTER_TURN)
        sin_x, cos_x = sine(half_x), sine(half_x + QUARTER_TURN)
        sin_y, cos_y = sine(half_y), sine(half_y + QUARTER_TURN)
        _multiply(self._quaternion, sin_z, cos_z, sin_x, cos_x, sin_y, cos_y)


@micropython.viper
def _multiply(  # noqa: ANN202
    quaternion: ptr32, sin_z: int, cos_z: int, sin_x: int, cos_x: int, sin_y: int, cos_y: int
):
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


@micropython.viper
def _follow(  # noqa: ANN202
    vector: ptr32, gyro_mdps: ptr32, turn_ms: int, measured: ptr32, shift: int, lean_ms: int
):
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
