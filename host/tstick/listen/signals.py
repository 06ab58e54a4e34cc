"""Turn a stick's OSC back into the readings that its drivers would have made."""

import math

from tstick.listen.osc import Signals
from tstick_firmware.shared.readings import Readings

MAX_CHANNELS = 120

_TOUCH_SCALE = 511  # a Trill's; the stream does not name its chip
_TOUCH_LIMIT = 2 * 4095  # as far over range as the drivers allow the widest chip
_PACKED_BELOW = 15  # no stick has fewer channels, so fewer numbers must hold eight each
_NOISY_LEVELS = 3
_GRAVITY = 9.80665
_RAIL_MG = 7900
_MDPS_PER_RAD_S = 180_000 / math.pi


class Window:
    """What has held for every sample of one chip since the last look."""

    def __init__(self) -> None:
        self.start_again()

    def start_again(self) -> None:
        self.samples = 0
        self.stale = self.over_range = True

    def add(self, stale: bool, over_range: bool) -> None:
        self.samples += 1
        self.stale &= stale
        self.over_range &= over_range


class Translator:
    """Reads the current stock format and the older packed one.

    The older firmware, known by its lack of `test/counter`, differs in units from release to
    release. Its acceleration is scaled by its own mean, and is never judged out of range.
    """

    def __init__(self, fsr_rest: int) -> None:
        self.readings = Readings(MAX_CHANNELS, _TOUCH_SCALE)
        self.readings.fsr = fsr_rest  # a stream without the FSR must not look like an open one
        self.cell = Readings(0, 0)
        """The battery, if its voltage is known. A 4GW sends only a percentage, and 0 V."""
        self.imu = Window()
        self.touch = Window()
        self._current_format = self._levels = False
        self._mean_accel = 0.0
        self._last_motion: tuple[float, ...] = ()
        self._last_touch: tuple[float, ...] = ()
        self._touch_verdict = False, False
        self._taps = 0.0

    def read(self, signals: Signals) -> None:
        """Take one packet's signals. Any of the wrong length is passed over."""
        if "test/counter" in signals:
            self._current_format = True
        if fsr := signals.get("raw/fsr"):
            self.readings.fsr = _clamp(fsr[0], 0, 4095)
        if len(accel := signals.get("raw/accl", ())) == 3:
            self._read_motion(accel, signals.get("raw/gyro", ()))
        if 0 < len(touch := signals.get("raw/capsense", ())) <= MAX_CHANNELS:
            self._read_touch(touch, "instrument/touch/discrete" in signals)
        # Stock sends no button state, only a count of the taps in a row.
        taps = signals.get("instrument/button/count", (self._taps,))[0]
        self.readings.pressed, self._taps = taps > self._taps, taps
        self._read_battery(signals)

    def _read_motion(self, accel: tuple[float, ...], gyro: tuple[float, ...]) -> None:
        readings, gravity = self.readings, _GRAVITY
        if not self._current_format:
            size = math.hypot(*accel)
            self._mean_accel += (size - self._mean_accel) * (0.001 if self._mean_accel else 1)
            gravity = max(self._mean_accel, 1e-6)
        elif len(gyro) == 3:
            for axis, rate in enumerate(gyro):
                readings.gyro_mdps[axis] = _clamp(rate * _MDPS_PER_RAD_S, -4_000_000, 4_000_000)
        for axis, value in enumerate(accel):
            readings.accel_mg[axis] = _clamp(1000 * value / gravity, -16_000, 16_000)
        on_rail = self._current_format and max(map(abs, readings.accel_mg)) >= _RAIL_MG
        self.imu.add(accel == self._last_motion, on_rail)
        self._last_motion = accel

    def _read_touch(self, values: tuple[float, ...], beside_discrete: bool) -> None:
        if values == self._last_touch:
            self.touch.add(*self._touch_verdict)
            return
        self._last_touch = values
        lowest, highest = min(values), max(values)
        if len(values) < _PACKED_BELOW and not beside_discrete:
            over_range = lowest < 0 or highest > 255
            levels = [_TOUCH_SCALE * (int(byte) >> bit & 1) for byte in values for bit in range(8)]
        else:
            over_range = lowest < 0 or highest > _TOUCH_LIMIT
            self._levels |= highest > 1 and not over_range
            levels = [int(value) * (1 if self._levels else _TOUCH_SCALE) for value in values]
        touch = self.readings.touch
        for channel in range(MAX_CHANNELS):
            touch[channel] = levels[channel] if channel < len(levels) and not over_range else 0
        self.touch.add(False, over_range)
        # Untouched, saturated and on-or-off channels repeat on a healthy board too.
        self._touch_verdict = len(set(levels) - {0}) >= _NOISY_LEVELS, over_range

    def _read_battery(self, signals: Signals) -> None:
        readings, cell = self.readings, self.cell
        if percent := signals.get("battery/percentage") or signals.get("battery"):
            readings.battery_percent = _clamp(percent[0], 0, 100)
        if volts := signals.get("battery/voltage"):
            readings.battery_mv = _clamp(1000 * volts[0], 0, 10_000)
        if current := signals.get("battery/current"):
            cell.battery_ma = _clamp(current[0], -10_000, 10_000)
            cell.charging = cell.battery_ma > 10
        if readings.battery_mv:
            cell.battery_mv, cell.battery_percent = readings.battery_mv, readings.battery_percent


def _clamp(value: float, low: int, high: int) -> int:
    return low if value < low else high if value > high else round(value)
