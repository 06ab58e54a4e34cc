"""Which way the stick points, in the stock firmware's terms.

Two vectors are kept in the IMU's axes, X along the tube: up, and the magnetic field. Each pass the
gyro turns them and they lean 1 % towards what is measured, which is stock's weight at 200 Hz.
"""

from array import array

from tstick_firmware.play.angles import arctangent, sine
from tstick_firmware.shared.native import (
    Generator,
    const,
    micropython,
    ptr32,
    resumable,
)

_QUARTER_TURN = const(0x4000)  # viper takes only this module's constants as numbers
_SETTLE_MS = const(512)
_LONGEST_TURN_MS = const(50)  # one gyro sample says little about a longer gap
_MDPS_MS_PER_STEP = const(874)  # a step is 2^-16 rad
_MOST_STEPS = const(0x7FFF)
_LONGEST = const(16_000)  # in mg, or in units of 16 nT
# (word + _HALF & _MASK) - _HALF restores the sign that a 64-bit viper drops from a 32-bit load.
_HALF = const(0x10000000)
_MASK = const(0x1FFFFFFF)

# Places among the bundle's values, which begin with the acceleration.
_GYRO = const(3)
_MEASURED_FIELD = const(6)
_QUATERNION = const(9)
_YPR = const(13)
# The state begins with up.
_FIELD = const(3)
_VECTORS_END = const(6)
_HAND = const(6)
_HEADING = const(7)
_LIFT = const(8)
_ROLL = const(9)
_STEPS = const(10)  # of this pass's turn about each axis


class Orientation:
    """`step(elapsed_ms)` follows one sample. Without a field, the gyro alone carries the heading.

    `values` runs from `raw/accl` to `ypr`. It is given a quaternion (w, x, y, z, times angles.ONE)
    and three angles. `hand` is -1 for an IMU with left-handed axes, and otherwise 1.
    """

    def __init__(self, values: memoryview, hand: int) -> None:
        self.has_field = True
        self.settled = False  # clear it if the stick has moved unseen: a sample is then taken whole
        values[_QUATERNION] = sine(_QUARTER_TURN)
        self.step = resumable(self._steps(values, hand))

    def _steps(self, values: memoryview, hand: int) -> "Generator[None, int, None]":
        follow, measure = _follow, _measure
        state = array("i", [0] * _HAND + [hand] + [0] * 6)
        north = array("i", [0] * _QUATERNION)  # stands in for the values
        while True:
            elapsed_ms = yield
            if elapsed_ms <= _LONGEST_TURN_MS:
                turn_ms = hand * elapsed_ms
            else:
                turn_ms = hand * _LONGEST_TURN_MS
                elapsed_ms = elapsed_ms if elapsed_ms < _SETTLE_MS else _SETTLE_MS
            if not self.settled:
                elapsed_ms = _SETTLE_MS
                self.settled = True
            if self.has_field:
                follow(state, values, 0, _VECTORS_END, turn_ms, elapsed_ms)
            else:  # our own north is a pass old, so the turn comes after it
                # A level field at the present heading. Leaning to it keeps ours level, and as long.
                heading, lift, roll = state[_HEADING], state[_LIFT], state[_ROLL]
                sin_roll, cos_roll = sine(roll), sine(roll + _QUARTER_TURN)
                left, ahead = sine(heading), sine(heading + _QUARTER_TURN)
                above = -ahead * sine(lift) >> 14
                north[_MEASURED_FIELD] = hand * ahead * sine(lift + _QUARTER_TURN) >> 12
                north[_MEASURED_FIELD + 1] = (above * cos_roll + left * sin_roll) >> 12
                north[_MEASURED_FIELD + 2] = (above * sin_roll - left * cos_roll) >> 12
                follow(state, values, 0, _FIELD, turn_ms, elapsed_ms)
                follow(state, north, _FIELD, _VECTORS_END, 0, elapsed_ms)
                follow(state, values, _FIELD, _VECTORS_END, turn_ms, 0)
            measure(state, values)


@micropython.viper
def _measure(state: ptr32, values: ptr32) -> int:
    """Undo the roll and then the lift of +X, which leaves the field's heading."""
    sin = sine
    atan = arctangent
    hand = (state[_HAND] + _HALF & _MASK) - _HALF
    up_x = hand * ((state[0] + _HALF & _MASK) - _HALF)
    up_y = (state[1] + _HALF & _MASK) - _HALF
    up_z = (state[2] + _HALF & _MASK) - _HALF
    roll = int(atan(up_z, up_y))
    sin_roll = int(sin(roll))
    cos_roll = int(sin(roll + _QUARTER_TURN))
    lift = int(atan(up_x >> 8, ((up_y >> 12) * cos_roll + (up_z >> 12) * sin_roll) >> 10))
    sin_lift = int(sin(lift))
    cos_lift = int(sin(lift + _QUARTER_TURN))

    field_x = hand * ((state[_FIELD] + _HALF & _MASK) - _HALF) >> 12
    field_y = ((state[_FIELD + 1] + _HALF & _MASK) - _HALF) >> 12
    field_z = ((state[_FIELD + 2] + _HALF & _MASK) - _HALF) >> 12
    above = (field_y * cos_roll + field_z * sin_roll) >> 14
    ahead = field_x * cos_lift - above * sin_lift
    heading = int(atan(field_y * sin_roll - field_z * cos_roll, ahead))
    state[_HEADING] = heading
    state[_LIFT] = lift
    state[_ROLL] = roll

    if hand > 0:  # stock measures roll from -Y on the ICM-20948
        roll = (2 if roll >= 0 else -2) * _QUARTER_TURN - roll
    values[_YPR] = heading
    values[
        _YPR + 1
    ] = -sin_lift  # stock's pitch is not the angle, but its sine times a quarter turn
    values[_YPR + 2] = roll

    # The quaternion turns about Z, then X, then Y.
    half_z = -heading >> 1
    half_x = -lift >> 1
    half_y = roll >> 1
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
    nearness = w * ((values[_QUATERNION] + _HALF & _MASK) - _HALF)
    nearness += x * ((values[_QUATERNION + 1] + _HALF & _MASK) - _HALF)
    nearness += y * ((values[_QUATERNION + 2] + _HALF & _MASK) - _HALF)
    nearness += z * ((values[_QUATERNION + 3] + _HALF & _MASK) - _HALF)
    sign = 1
    if nearness < 0:
        sign = -1
    values[_QUATERNION] = sign * w
    values[_QUATERNION + 1] = sign * x
    values[_QUATERNION + 2] = sign * y
    values[_QUATERNION + 3] = sign * z
    return 0


@micropython.viper
def _follow(state: ptr32, values: ptr32, at: int, end: int, turn_ms: int, lean_ms: int) -> int:
    """Turn each vector from `at` to `end` against the gyro, then lean it towards what is measured.

    A vector has 12 more bits than _LONGEST, for the small steps of a slow turn.
    """
    axis = 0
    while axis - 3:
        rate = (values[_GYRO + axis] + _HALF & _MASK) - _HALF
        steps = (rate * turn_ms + _MDPS_MS_PER_STEP // 2) // _MDPS_MS_PER_STEP
        if steps > _MOST_STEPS:
            steps = _MOST_STEPS
        if steps < -_MOST_STEPS:
            steps = -_MOST_STEPS
        state[_STEPS + axis] = steps + _MOST_STEPS
        axis += 1
    while at - end:
        x = (state[at] + _HALF & _MASK) - _HALF
        y = (state[at + 1] + _HALF & _MASK) - _HALF
        z = (state[at + 2] + _HALF & _MASK) - _HALF
        axis = 0
        while axis - 3:
            steps = state[_STEPS + axis] - _MOST_STEPS
            # Three shears make a turn that keeps the length, with no sine and no square root.
            y += (z >> 12) * steps >> 5
            z -= (y >> 12) * steps >> 4
            y += (z >> 12) * steps >> 5
            turned_about = x
            x = y
            y = z
            z = turned_about
            axis += 1
        while axis:
            if at >= _FIELD:
                target = ((values[_MEASURED_FIELD - _FIELD + at] + _HALF & _MASK) - _HALF) >> 4
            else:
                target = (values[at] + _HALF & _MASK) - _HALF
                if at < 2 and state[_HAND] == 1:  # `raw/accl` has X and Y turned round
                    target = 0 - target
            if target > _LONGEST:
                target = _LONGEST
            if target < -_LONGEST:
                target = -_LONGEST
            state[at] = x + (((target << 12) - x) >> 9) * lean_ms
            x = y
            y = z
            at += 1
            axis -= 1
    return 0
