"""The pressure sensor: open, shorted, or drifting from the level at which it rests."""

from tstick_firmware.detectors.samples import FSR_BEFORE_RAIL, FSR_RAIL
from tstick_firmware.detectors.symptom import Symptom
from tstick_firmware.shared.native import TYPE_CHECKING, const, resumable
from tstick_firmware.shared.records import SUSPECTED

if TYPE_CHECKING:
    from array import array
    from collections.abc import Generator

    from tstick_firmware.detectors.faults import Faults
    from tstick_firmware.detectors.touch import TouchDetector
    from tstick_firmware.shared.readings import Readings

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
    """`rest` is the level learned in an earlier run, or None. The owner saves it if it changes.

    `look(elapsed_ms)` comes after the look of `touch`, which it tells of each squeeze.
    """

    def __init__(
        self,
        faults: "Faults",
        readings: "Readings",
        samples: "array",
        touch: "TouchDetector",
        settings: dict,
        rest: "int | None",
    ) -> None:
        self.rest = rest
        self._faults = faults
        self._usual_rest = settings["fsr_offset"]
        self._drift = Symptom(faults, "fsr_drift", 300_000, 60_000, 6)
        self._settling = _SETTLING_WINDOWS if rest is None else 0
        self._unpressed_ms = self._mended_windows = 0
        self.look = resumable(self._looks(readings, samples, touch, 1000 * settings["fsr_short_s"]))

    def is_pressed(self, level: int) -> bool:
        """Whether `level` is well above the rest level, on a sensor that seems sound."""
        rest = self._usual_rest if self.rest is None else self.rest
        return rest + _DRIFT < level < FSR_RAIL and not self._drift.active

    def calibrate(self, rest: int) -> None:
        """Take a rest level that a person has measured."""
        self.rest = rest
        self._settling = 0

    def _looks(
        self, readings: "Readings", samples: "array", touch: "TouchDetector", short_ms: int
    ) -> "Generator[None, int, None]":
        opened = Symptom(self._faults, "fsr_open", _HARD_MS, _CLEAR_MS, 4)
        shorted = Symptom(self._faults, "fsr_short", _HARD_MS, _CLEAR_MS, 4)
        rail = lowest = turning_level = FSR_RAIL
        clock = self._faults.clock
        window_ms = looks = pressed_s = 0
        guessing = opening = shorting = squeezed = held = let_go = False
        while True:
            elapsed_ms = yield
            level, rest = readings.fsr, self.rest
            on_rail, silent = level >= rail, level < OPEN_LEVEL
            preloaded = rest is not None and rest >= PRELOADED_LEVEL
            if on_rail:
                sudden = samples[FSR_BEFORE_RAIL] < rail - _SUDDEN
                shorted.onset_ms = _HARD_MS if sudden else short_ms
            if on_rail or shorting:
                shorting = shorted.observe(on_rail, level)
            if (silent and preloaded) or opening:
                opening = opened.observe(silent and preloaded, level)
            if not preloaded:
                if silent or guessing:
                    self._guess_open(silent, touch.played_ms, pressed_s)
                guessing, pressed_s = silent, pressed_s if silent else clock.uptime_s
            if squeezed:
                touch.squeezed = squeezed = False
            if on_rail or (silent and preloaded):
                held, turning_level = False, rail
                continue

            # A squeeze is a rise from the last trough, and ends with as great a fall.
            back = turning_level - level if held else level - turning_level
            if back >= SQUEEZE:
                touch.squeezed = squeezed = held = not held
                turning_level = level
            elif back < 0:
                turning_level = level

            lowest = level if level < lowest else lowest
            # Only a window in which the hand let go has the rest level as its lowest.
            let_go = let_go or squeezed or (touch.untouched and not silent)
            window_ms += elapsed_ms
            looks += 1
            if window_ms >= _WINDOW_MS and looks >= _WINDOW_LOOKS:
                if let_go:
                    self._judge_rest(lowest)
                window_ms = looks = 0
                let_go = False
                # Until a level is learned, a silence must outweigh any grip that comes after it.
                if self.rest is not None:
                    lowest = rail

    def _guess_open(self, silent: bool, played_ms: int, pressed_s: int) -> None:
        faults = self._faults
        if not silent:
            if self._unpressed_ms >= _UNPRESSED_MS:
                faults.end("fsr_open", 0, 0)
            self._unpressed_ms = 0
        elif self._unpressed_ms < _UNPRESSED_MS:
            self._unpressed_ms += played_ms
            if self._unpressed_ms >= _UNPRESSED_MS:
                ago_ms = 1000 * (faults.clock.uptime_s - pressed_s)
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
