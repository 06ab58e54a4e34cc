"""The pressure sensor: open, shorted, or drifting from the level at which it rests."""

from tstick_firmware.detectors.samples import FSR_RAIL
from tstick_firmware.detectors.symptom import Symptom
from tstick_firmware.native import const
from tstick_firmware.records import SUSPECTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tstick_firmware.detectors.faults import Faults

OPEN_LEVEL = const(40)
PRELOADED_LEVEL = const(200)  # a sensor that rests lower cannot be told from an open one
SQUEEZE = const(300)

_HARD_MS = const(300)
_CLEAR_MS = const(500)
_SUDDEN = const(400)  # no hand covers the last stretch to the rail in one pass
_UNPRESSED_MS = const(300_000)
_WINDOW_MS = const(30_000)
_WINDOW_LOOKS = const(8)
_SETTLING_WINDOWS = const(10)
_DRIFT = const(400)
_DRIFT_CLEAR = const(250)


class FsrDetector:
    """`rest` is the level learned in an earlier run, or None. The owner saves it if it changes."""

    def __init__(self, faults: "Faults", settings: dict, rest: "int | None") -> None:
        self.rest = rest
        self.squeezed = False  # a squeeze began at the last look
        self._faults = faults
        self._short_ms = 1000 * settings["fsr_short_s"]
        self._usual_rest = settings["fsr_offset"]
        self._open = Symptom(faults, "fsr_open", _HARD_MS, _CLEAR_MS, 4)
        self._short = Symptom(faults, "fsr_short", _HARD_MS, _CLEAR_MS, 4)
        self._drift = Symptom(faults, "fsr_drift", 300_000, 60_000, 6)
        self._settling = _SETTLING_WINDOWS if rest is None else 0
        self._unpressed_ms = self._pressed_s = 0
        self._turning_level = FSR_RAIL
        self._window_ms = self._looks = self._mended_windows = 0
        self._lowest = FSR_RAIL
        self._let_go = self._held = False

    def look(
        self, level: int, before_rail: int, elapsed_ms: int, played_ms: int, untouched: bool
    ) -> None:
        """`played_ms` of `elapsed_ms` had fingers moving; `untouched`: no hand is on the tube."""
        on_rail = level >= FSR_RAIL
        if on_rail:
            sudden = before_rail < FSR_RAIL - _SUDDEN
            self._short.onset_ms = _HARD_MS if sudden else self._short_ms
        self._short.observe(on_rail, level)
        preloaded = self.rest is not None and self.rest >= PRELOADED_LEVEL
        silent = level < OPEN_LEVEL
        self._open.observe(silent and preloaded, level)
        if not preloaded:
            self._guess_open(silent, played_ms)

        if on_rail or (silent and preloaded):
            self.squeezed = self._held = False
            self._turning_level = FSR_RAIL
            return
        self._follow_squeezes(level)
        if level < self._lowest:
            self._lowest = level
        # Only a window in which the hand let go has the rest level as its lowest.
        if self.squeezed or (untouched and not silent):
            self._let_go = True
        self._window_ms += elapsed_ms
        self._looks += 1
        if self._window_ms >= _WINDOW_MS and self._looks >= _WINDOW_LOOKS:
            if self._let_go:
                self._judge_rest(self._lowest)
            self._window_ms = self._looks = 0
            self._let_go = False
            # Until a level is learned, a silence must outweigh any grip that comes after it.
            if self.rest is not None:
                self._lowest = FSR_RAIL

    def is_pressed(self, level: int) -> bool:
        """Whether `level` is well above the rest level, on a sensor that seems sound."""
        rest = self._usual_rest if self.rest is None else self.rest
        return rest + _DRIFT < level < FSR_RAIL and not self._drift.active

    def calibrate(self, rest: int) -> None:
        """Take a rest level that a person has measured."""
        self.rest = rest
        self._settling = 0

    def _follow_squeezes(self, level: int) -> None:
        """A squeeze is a rise from the last trough, and ends with as great a fall."""
        rise = level - self._turning_level
        turned = rise <= -SQUEEZE if self._held else rise >= SQUEEZE
        if turned or (rise > 0) == self._held:
            self._turning_level = level
        if turned:
            self._held = not self._held
        self.squeezed = turned and self._held

    def _guess_open(self, silent: bool, played_ms: int) -> None:
        faults = self._faults
        if not silent:
            if self._unpressed_ms >= _UNPRESSED_MS:
                faults.end("fsr_open", 0, 0)
            self._unpressed_ms = 0
            self._pressed_s = faults.clock.uptime_s
        elif self._unpressed_ms < _UNPRESSED_MS:
            self._unpressed_ms += played_ms
            if self._unpressed_ms >= _UNPRESSED_MS:
                ago_ms = 1000 * (faults.clock.uptime_s - self._pressed_s)
                faults.begin("fsr_open", 0, faults.flags | SUSPECTED, ago_ms)

    def _judge_rest(self, lowest: int) -> None:
        # A silence that was learned as the rest level may have been an open wire, since mended.
        usual = lowest >= PRELOADED_LEVEL and abs(lowest - self._usual_rest) <= _DRIFT
        mended = usual and self.rest is not None and self.rest < PRELOADED_LEVEL
        self._mended_windows = self._mended_windows + 1 if mended else 0
        if self._mended_windows >= _SETTLING_WINDOWS:
            self.rest, self._settling = None, _SETTLING_WINDOWS
        if self.rest is None or self._settling:
            self._settling -= 1
            if self.rest is None or lowest < self.rest - OPEN_LEVEL:
                self.rest = lowest
        elif not mended:
            limit = _DRIFT_CLEAR if self._drift.active else _DRIFT
            self._drift.observe(abs(lowest - self.rest) > limit, lowest)
