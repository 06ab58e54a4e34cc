"""Trigonometry in integers that fit 32 bits. An angle counts 65,536 to the turn."""

from tstick_firmware.shared.native import const, micropython

QUARTER_TURN = const(0x4000)
HALF_TURN = const(0x8000)
ONE = const(0x4000)  # the sine of a quarter turn


@micropython.viper
def sine(angle: int) -> int:
    """The sine of any angle, times ONE."""
    angle = ((angle + QUARTER_TURN) & 0xFFFF) - QUARTER_TURN
    if angle > QUARTER_TURN:
        angle = HALF_TURN - angle
    square = angle * angle >> 14
    series = 5206 - (284 * square >> 14)
    series = 42329 - (series * square >> 14)
    series = 102943 - (series * square >> 14)
    return (series * angle + 0x8000) >> 16


@micropython.viper
def arctangent(y: int, x: int) -> int:
    """The angle of the point (x, y), within half a turn of 0."""
    rise = y
    if y < 0:
        rise = 0 - y
    reach = x
    if x < 0:
        reach = 0 - x
    while (rise | reach) >= 0x8000:
        rise >>= 1
        reach >>= 1
    if (rise | reach) == 0:
        return 0
    ratio = (reach << 15) // rise if rise > reach else (rise << 15) // reach
    square = ratio * ratio >> 15
    series = 3552 - (869 * square >> 15)
    series = 7516 - (series * square >> 15)
    series = 13781 - (series * square >> 15)
    series = 41716 - (series * square >> 15)
    angle = (series * ratio + 0x10000) >> 17
    if rise > reach:
        angle = QUARTER_TURN - angle
    if x < 0:
        angle = HALF_TURN - angle
    if y < 0:
        angle = 0 - angle
    return angle
