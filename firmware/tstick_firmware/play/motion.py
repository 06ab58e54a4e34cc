"""Shake and jab, as the stock firmware gives them at 200 Hz."""

from array import array

from tstick_firmware.native import const, micropython, ptr32

SHAKE_SCALE = 0.1 / 1000 / 5  # stock adds a tenth of the acceleration in g every 5 ms

_LEAK_EVERY_MS = const(100)
_LONGEST_PASS_MS = const(20)
_STILL_MG = const(100)
_FADED = const(500)  # 0.01 once scaled
_WINDOW = const(5)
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
        self._window = array("i", [0] * 3 * _WINDOW)
        self._slot = -1
        self._since_leak_ms = _LEAK_EVERY_MS

    def restart(self) -> None:
        """Forget the samples from before a gap, which would look like a jab."""
        self._slot = -1

    def step(self, accel_mg: memoryview, elapsed_ms: int) -> None:
        """Follow one sample, given in the signs of `raw/accl`."""
        if self._slot < 0:
            for index in range(3 * _WINDOW):
                self._window[index] = accel_mg[index // _WINDOW] + _HALF
        self._slot = (self._slot + 1) % _WINDOW
        _find_jabs(self._jab, accel_mg, self._window, self._slot, self._threshold_mg)
        self._accumulate(accel_mg, elapsed_ms)

    def rest(self, elapsed_ms: int) -> None:
        """Pass the time without a sample."""
        self.restart()
        self._accumulate(_NO_ACCELERATION, elapsed_ms)

    def _accumulate(self, accel_mg: "array | memoryview", elapsed_ms: int) -> None:
        self._since_leak_ms += elapsed_ms
        leaks = 0
        if self._since_leak_ms >= _LEAK_EVERY_MS:
            self._since_leak_ms = 0
            leaks = 1
        if elapsed_ms > _LONGEST_PASS_MS:
            elapsed_ms = _LONGEST_PASS_MS
        _add_shake(self._shake, accel_mg, elapsed_ms, leaks)


@micropython.viper
def _add_shake(shake: ptr32, accel_mg: ptr32, elapsed_ms: int, leaks: int):  # noqa: ANN202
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


@micropython.viper
def _find_jabs(jab: ptr32, accel_mg: ptr32, window: ptr32, slot: int, threshold_mg: int):  # noqa: ANN202
    """A jab is the range of the last five samples, and stays until the next one on its axis."""
    for axis in range(3):
        first = axis * _WINDOW
        low = accel_mg[axis] + _HALF & _MASK  # the window holds samples plus _HALF
        high = low
        window[first + slot] = low
        for index in range(first, first + _WINDOW):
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
