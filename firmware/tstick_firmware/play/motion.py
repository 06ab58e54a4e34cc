"""Shake and jab, as the stock firmware gives them at 200 Hz."""

from array import array

from tstick_firmware.shared.native import const, micropython, ptr32

SHAKE_SCALE = 0.1 / 1000 / 5  # stock adds a tenth of the acceleration in g every 5 ms

_LEAK_EVERY_MS = const(100)
_LONGEST_PASS_MS = const(20)
_STILL_MG = const(100)
_FADED = const(500)  # 0.01 once scaled
_WINDOW = const(5)
_JABS = const(3)  # where they begin among the gestures
# The state begins with the three axes' windows.
_NEXT_SLOT = const(15)
_LEAK_IN_MS = const(16)
_THRESHOLD_MG = const(17)
_EMPTY = const(5)  # in place of a slot
NO_ACCELERATION = array("i", (0, 0, 0))
# As in `orientation`, for the sign of a 32-bit load.
_HALF = const(0x10000000)
_MASK = const(0x1FFFFFFF)


def new_motion(threshold_g: float) -> array:
    """The state that `follow_motion` keeps."""
    return array("i", [0] * _NEXT_SLOT + [_EMPTY, 0, int(threshold_g * 1000)])


def restart_motion(state: array) -> None:
    """Forget the samples from before a gap, which would look like a jab."""
    state[_NEXT_SLOT] = _EMPTY


@micropython.viper
def follow_motion(state: ptr32, gestures: ptr32, accel_mg: ptr32, elapsed_ms: int) -> int:
    """Take a sample in the signs of `raw/accl`. Writes three shakes (mg times ms) and jabs (mg)."""
    leaks = elapsed_ms >= state[_LEAK_IN_MS]
    state[_LEAK_IN_MS] = _LEAK_EVERY_MS if leaks else state[_LEAK_IN_MS] - elapsed_ms
    if elapsed_ms > _LONGEST_PASS_MS:
        elapsed_ms = _LONGEST_PASS_MS
    slot = state[_NEXT_SLOT]
    state[_NEXT_SLOT] = slot + 1 if slot + 1 < _WINDOW else 0
    index = 0
    for axis in range(3):
        low = high = accel_mg[axis] + _HALF & _MASK  # a window holds samples plus _HALF
        size_mg = low - _HALF if low > _HALF else _HALF - low
        total = gestures[axis]
        if size_mg > _STILL_MG:
            if leaks:
                total = total * 6 // 10
            total += size_mg * elapsed_ms
        else:
            if leaks:
                total = total * 3 // 10
            if total < _FADED:
                total = 0
        gestures[axis] = total

        # A jab is the range of the last five samples, and stays until the next one on its axis.
        end = index + _WINDOW
        if slot == _EMPTY:
            while index < end:
                state[index] = low
                index += 1
        else:
            state[index + slot] = low
        while index < end:
            sample = state[index]
            if sample < low:
                low = sample
            elif sample > high:
                high = sample
            index += 1
        if high - low > state[_THRESHOLD_MG]:
            # Stock calls a jab that crosses zero negative on X, and positive on Y and Z.
            if high < _HALF or (axis == 0 and low < _HALF):
                gestures[_JABS + axis] = low - high
            else:
                gestures[_JABS + axis] = high - low
    return 0
