"""Turn a stick's OSC back into the readings that its drivers would have made."""

import math

from tstick.listen.generations import GRAVITY, Dialect
from tstick.listen.osc import Signals
from tstick_firmware.shared.readings import Readings

MAX_CHANNELS = 120

_TOUCH_SCALE = 511  # a Trill's; the stream does not name its chip
_TOUCH_LIMIT = 2 * 4095  # as far over range as the drivers allow the widest chip
_NOISY_LEVELS = 3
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
    """Reads any generation's signals. `heard` holds the current addresses that it has met."""

    def __init__(self, fsr_rest: int) -> None:
        self.readings = Readings(MAX_CHANNELS, _TOUCH_SCALE)
        self.readings.fsr = fsr_rest  # a stream without the FSR must not look like an open one
        self.cell = Readings(0, 0)
        """The battery, if its voltage is known. A 4GW sends only a percentage, and 0 V."""
        self.imu = Window()
        self.touch = Window()
        self.dialect = Dialect()
        self.heard: set[str] = set()
        self.fsr_came = False
        """In the last packet."""
        self._levels = False
        self._last_touch: tuple[float, ...] = ()
        self._touch_verdict = False, False
        self._taps = 0.0

    def read(self, signals: Signals) -> None:
        """Take one packet's signals. Any of the wrong length is passed over."""
        signals = self.dialect.translate(signals)
        self.heard.update(signals)
        self.fsr_came = "raw/fsr" in signals
        if fsr := signals.get("raw/fsr"):
            self.readings.fsr = _clamp(fsr[0], 0, 4095)
        if len(accel := signals.get("raw/accl", ())) == 3:
            self._read_accel(accel)
        if len(gyro := signals.get("raw/gyro", ())) == 3:
            for axis, rate in enumerate(gyro):
                self.readings.gyro_mdps[axis] = _clamp(
                    rate * _MDPS_PER_RAD_S, -4_000_000, 4_000_000
                )
        if 0 < len(touch := signals.get("raw/capsense", ())) <= MAX_CHANNELS:
            self._read_touch(touch)
        # Stock sends no button state, only a count of the taps in a row.
        taps = signals.get("instrument/button/count", (self._taps,))[0]
        self.readings.pressed, self._taps = taps > self._taps, taps
        self._read_battery(signals)

    def _read_accel(self, accel: tuple[float, ...]) -> None:
        readings = self.readings
        for axis, value in enumerate(accel):
            readings.accel_mg[axis] = _clamp(1000 * value / GRAVITY, -16_000, 16_000)
        # Older releases set other ranges, and a stream does not say which.
        on_rail = self.dialect.current and max(map(abs, readings.accel_mg)) >= _RAIL_MG
        self.imu.add(self.dialect.motion_repeated, on_rail)

    def _read_touch(self, values: tuple[float, ...]) -> None:
        if values == self._last_touch:
            self.touch.add(*self._touch_verdict)
            return
        self._last_touch = values
        highest = max(values)
        over_range = min(values) < 0 or highest > _TOUCH_LIMIT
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
        if percent := signals.get("battery/percentage"):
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
