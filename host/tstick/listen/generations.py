"""Put what any stock generation sends into the current addresses and units.

No stream names its firmware, so each difference is told from the signals themselves. The facts are
from the source of IDMIL/T-Stick, and docs/listen.md has them as a table.
"""

import math

from tstick.listen.osc import Signals

GRAVITY = 9.80665

_RENAMED = {
    "/rawaccel": "raw/accl",
    "/rawgyro": "raw/gyro",
    "/rawpressure": "raw/fsr",
    "/rawcapsense": "raw/capsense",
    "/raw/accl": "raw/accl",
    "/raw/gyro": "raw/gyro",
    "/raw/fsr": "raw/fsr",
    "/raw/capsense": "raw/capsense",
    "raw/touchstrips": "raw/capsense",
    "battery": "battery/percentage",
    "battery/soc": "battery/percentage",
}
# Only releases that send the FSR as the ADC reads it have one of these.
_BESIDE_A_RAW_FSR = frozenset(
    {"test/counter", "norm/fsr", "instrument/squeeze", "raw/touchstrips", "battery/voltage"}
)
_PACKED_BELOW = 15  # no stick has fewer channels, so fewer numbers must hold eight each
_MAX_BOARDS = 4
_FULL_SCALE = 4095
_ESP8266_FULL_SCALE = 1023
_NORMALISED_COUNTS = 32_767
_NORMALISED_RAD_S = 34.90659
_SETTLING_SAMPLES = 4


class Dialect:
    """What has been learned of one stick's generation."""

    def __init__(self) -> None:
        self.current = False
        """It has sent `test/counter`, so its units are the current ones."""
        self.motion_repeated = False
        """The last acceleration was the one before it again."""
        self._sent: set[str] = set()
        self._packed = self._normalised = self._twelve_bits = self._below_zero = False
        self._gravity = _Gravity()
        self._last_motion: tuple[float, ...] = ()
        self._boards: list[tuple[float, ...]] = []

    @property
    def fsr_is_raw(self) -> bool:
        """False if an offset may have been taken off, so that a healthy FSR can read nothing."""
        named = self._sent.isdisjoint(("/raw/fsr", "/rawpressure"))
        beside = self._packed or not self._sent.isdisjoint(_BESIDE_A_RAW_FSR)
        return named and beside and not self._below_zero

    @property
    def touch_is_in_order(self) -> bool:
        """False for the ESP8266 sticks, whose source does not say how their two chips adjoin."""
        return "/rawcapsense" not in self._sent or "/rawpiezo" in self._sent

    def translate(self, sent: Signals) -> Signals:
        """One packet's signals. Any that cannot be put into the current units is left out."""
        self._sent.update(sent)
        self.current = "test/counter" in self._sent
        signals = {_RENAMED.get(address, address): values for address, values in sent.items()}
        if "raw/fsr" in signals:
            signals["raw/fsr"] = (self._fsr(signals["raw/fsr"][0]),)
        if len(accel := signals.get("raw/accl", ())) == 3:
            # Printed as text, 19111's tiny accelerations have too few digits to show their noise.
            motion = accel + signals.get("raw/gyro", ()) if self._normalised else accel
            self.motion_repeated, self._last_motion = motion == self._last_motion, motion
        if not self.current:
            self._convert_motion(signals)
        if "instrument/touch/disc" in self._sent:
            self._join_boards(signals)
        touch = signals.get("raw/capsense", ())
        if 0 < len(touch) < _PACKED_BELOW and "instrument/touch/discrete" not in signals:
            self._packed = True
            signals["raw/capsense"] = _unpacked(touch)
        return signals

    def _fsr(self, value: float) -> float:
        if "/raw/fsr" in self._sent and isinstance(value, float) and value <= 1:
            self._normalised = True
            return round(value * _FULL_SCALE)
        self._below_zero |= value < 0
        if "/rawpressure" in self._sent:
            self._twelve_bits |= "/rawpiezo" in self._sent or value > _ESP8266_FULL_SCALE + 1
            if not self._twelve_bits:
                return round(min(1, value / _ESP8266_FULL_SCALE) * _FULL_SCALE)
        return value

    def _convert_motion(self, signals: Signals) -> None:
        accel, gyro = signals.pop("raw/accl", ()), signals.pop("raw/gyro", ())
        if len(accel) == 3:
            if "/rawaccel" in self._sent:
                one_g = 1.0
            elif self._normalised:
                size = math.hypot(*accel) * _NORMALISED_COUNTS
                one_g = self._gravity.unit(size) / _NORMALISED_COUNTS
            else:
                one_g = self._gravity.unit(math.hypot(*accel))
            if one_g:
                signals["raw/accl"] = tuple(value * GRAVITY / one_g for value in accel)
        if gyro and (rad_s := self._gyro_unit()):
            signals["raw/gyro"] = tuple(value * rad_s for value in gyro)

    def _gyro_unit(self) -> float | None:
        if "/rawgyro" in self._sent:
            return math.pi / 180
        if self._normalised:
            return _NORMALISED_RAD_S
        before_2022 = self._packed or "raw/touchstrips" in self._sent
        return 1.0 if before_2022 or self._gravity.in_si_units else None

    def _join_boards(self, signals: Signals) -> None:
        """231031 sends each touch board in turn to one address, and then the FSR."""
        whole: tuple[float, ...] = ()
        for address in tuple(signals):
            if address == "raw/capsense":
                self._boards = [*self._boards, signals.pop(address)][-_MAX_BOARDS:]
            elif address in ("raw/fsr", "raw/accl") and self._boards:
                whole, self._boards = sum(self._boards, ()), []
        if whole:
            signals["raw/capsense"] = whole


class _Gravity:
    """What a stream calls 1 g. A stick's own calibration makes it counts, g or m/s²."""

    def __init__(self) -> None:
        self.in_si_units = False
        self._median = 0.0
        self._samples = 0

    def unit(self, size: float) -> float:
        """Take the size of one acceleration. Returns 0 until a few have been heard."""
        self._samples += 1
        # A bounded step follows the median, which hard playing hardly moves.
        step = self._median * max(0.002, 1 / self._samples) or size
        self._median += max(-step, min(step, size - self._median))
        if self._samples <= _SETTLING_SAMPLES:
            return 0.0
        self.in_si_units = math.sqrt(GRAVITY) <= self._median < 5 * GRAVITY
        if self.in_si_units:
            return GRAVITY
        return 1.0 if 0.6 < self._median < math.sqrt(GRAVITY) else self._median or 1.0


def _unpacked(numbers: tuple[float, ...]) -> tuple[float, ...]:
    """Each board sends its low byte first, and its highest bit is its first strip."""
    if min(numbers) < 0 or max(numbers) > 255:
        return (-1,) * _PACKED_BELOW
    data = bytes(map(int, numbers))
    words = (int.from_bytes(data[at : at + 2], "little") for at in range(0, len(data), 2))
    return tuple(word >> bit & 1 for word in words for bit in reversed(range(16)))
