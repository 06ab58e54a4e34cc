"""Shake and jab, as the stock firmware gives them at 200 Hz."""

from array import array

from tstick_firmware.native import const, micropython, ptr32

SHAKE_SCALE = 0.1 / 1000 / 5  # stock adds a tenth of the acceleration in g every 5 ms

_LEAK_EVERY_MS = const(100)
_LONGEST_PASS_MS = const(20)
_STILL_MG = const(100)
_FADED = const(500)  # 0.01 once scaled
_WINDOW = const(5)
_NEXT_SLOT = const(15)  # kept after the three axes' windows
_EMPTY = const(5)
_NO_ACCELERATION = array("i", (0, 0, 0))
# As in `orientation`, for the sign of a 32-bit load.
_HALF = const(0x10000000)
_MASK = const(0x1FFFFFFF)


class Motion:
    """Writes `shake` (mg times ms) and `jab` (mg) for the three axes."""

    def __init__(self, shake: memoryview, jab: memoryview, threshold_g: float) -> None:
        self._shake = shake
        self._jab = jab
        self._threshold_mg = int(threshold_g * 1000)
        self._window = array("i", [0] * (_NEXT_SLOT + 1))
        self._leak_in_ms = array("i", (0,))
        self.restart()

    def restart(self) -> None:
        """Forget the samples from before a gap, which would look like a jab."""
        self._window[_NEXT_SLOT] = _EMPTY

    def step(self, accel_mg: memoryview, elapsed_ms: int) -> None:
        """Follow one sample, given in the signs of `raw/accl`."""
        _find_jabs(self._window, accel_mg, self._jab, self._threshold_mg)
        _add_shake(self._shake, accel_mg, self._leak_in_ms, elapsed_ms)

    def rest(self, elapsed_ms: int) -> None:
        """Pass the time without a sample."""
        self.restart()
        _add_shake(self._shake, _NO_ACCELERATION, self._leak_in_ms, elapsed_ms)


@micropython.viper
def _add_shake(shake: ptr32, accel_mg: ptr32, leak_in_ms: ptr32, elapsed_ms: int) -> int:
    leaks = elapsed_ms >= leak_in_ms[0]
    leak_in_ms[0] = _LEAK_EVERY_MS if leaks else leak_in_ms[0] - elapsed_ms
    if elapsed_ms > _LONGEST_PASS_MS:
        elapsed_ms = _LONGEST_PASS_MS
    for axis in range(3):
        size_mg = (accel_mg[axis] + _HALF & _MASK) - _HALF
        if size_mg < 0:
            size_mg = 0 - size_mg
        total = shake[axis]
        if size_mg > _STILL_MG:
            if leaks:
                total = total * 6 // 10
            total += size_mg * elapsed_ms
        else:
            if leaks:
                total = total * 3 // 10
            if total < _FADED:
                total = 0
        shake[axis] = total
    return 0


@micropython.viper
def _find_jabs(window: ptr32, accel_mg: ptr32, jab: ptr32, threshold_mg: int) -> int:
    """A jab is the range of the last five samples, and stays until the next one on its axis."""
    slot = window[_NEXT_SLOT]
    window[_NEXT_SLOT] = slot + 1 if slot + 1 < _WINDOW else 0
    for axis in range(3):
        first = axis * _WINDOW
        newest = low = high = accel_mg[axis] + _HALF & _MASK  # a window holds samples plus _HALF
        for index in range(first, first + _WINDOW):
            if slot == _EMPTY or index == first + slot:
                window[index] = newest
            sample = window[index]
            if sample < low:
                low = sample
            if sample > high:
                high = sample
        if high - low > threshold_mg:
            # Stock calls a jab that crosses zero negative on X, and positive on Y and Z.
            if high < _HALF or (axis == 0 and low < _HALF):
                jab[axis] = low - high
            else:
                jab[axis] = high - low
    return 0
