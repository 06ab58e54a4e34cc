"""The pressure sensor: open, shorted, or drifting from the level at which it rests."""

from tstick_firmware.detectors.motion import LYING_MS
from tstick_firmware.detectors.samples import (
    FSR_BEFORE,
    FSR_BETWEEN,
    FSR_RAIL,
    LONGEST_US,
    OPEN_LEVEL,
    PASSES,
)
from tstick_firmware.detectors.symptom import Symptom
from tstick_firmware.shared.native import TYPE_CHECKING, const, resumable
from tstick_firmware.shared.records import SUSPECTED

if TYPE_CHECKING:
    from array import array
    from collections.abc import Generator

    from tstick_firmware.detectors.faults import Faults
    from tstick_firmware.detectors.touch import TouchDetector
    from tstick_firmware.shared.readings import Readings

PRELOADED_LEVEL = const(800)  # a real sensor that rested at 400 went on down to 71
SQUEEZE = const(300)
CLOSE_MS = const(12)  # between samples that are further apart, a hand can cover any distance

_HARD_MS = const(300)
_JUMP_FROM = const(3400)  # at 40 Hz, no recorded squeeze reached the rail from under 3,611
_ALONE_MS = const(5000)
_IN_HAND_MS = const(10_000)
_UNPRESSED_MS = const(300_000)
_MAX_MS = const(500_000_000)
_WINDOW_MS = const(30_000)
_WINDOW_LOOKS = const(8)
_SETTLING_WINDOWS = const(10)
_FINGERTIP_CHANNELS = const(2)
_DRIFT = const(400)
_DRIFT_CLEAR = const(250)

_GUESSED = const(1)
_PROVED = const(2)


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
        self.gaps = False  # set by an owner that has missed samples since the last look
        self._usual_rest = settings["fsr_offset"]
        self._drift = Symptom(faults, "fsr_drift", 300_000, 60_000, 6)
        self._settling = _SETTLING_WINDOWS if rest is None else 0
        self._mended_windows = self._doubt = 0
        weigh = self._weigh(faults, readings, samples, touch, 1000 * settings["fsr_short_s"])
        self.look = resumable(self._looks(faults, readings, touch, weigh))

    def is_pressed(self, level: int) -> bool:
        """Whether `level` is well above the rest level, on a sensor that seems sound."""
        rest = self._usual_rest if self.rest is None else self.rest
        return rest + _DRIFT < level and not (self._doubt or self._drift.active)

    def calibrate(self, rest: int) -> None:
        """Take a rest level that a person has measured."""
        self.rest = rest
        self._settling = 0

    def _looks(
        self,
        faults: "Faults",
        readings: "Readings",
        touch: "TouchDetector",
        weigh: "Generator[bool, int, None]",
    ) -> "Generator[None, int, None]":
        next(weigh)
        rail = lowest = turning_level = FSR_RAIL
        silence = OPEN_LEVEL
        window_ms = looks = 0
        pinned = squeezed = held = played = let_go = light = False
        while True:
            elapsed_ms = yield
            level = readings.fsr
            if squeezed:
                touch.squeezed = squeezed = False
            if pinned or level >= rail or level < silence:
                pinned = weigh.send(elapsed_ms)
                if level >= rail or (pinned and (self.rest or 0) >= PRELOADED_LEVEL):
                    held, turning_level = False, rail
                    continue

            # A squeeze is a rise from the last trough, and ends with as great a fall.
            back = turning_level - level if held else level - turning_level
            if back >= SQUEEZE:
                touch.squeezed = squeezed = held = not held
                turning_level, played = level, played or held
            elif back < 0:
                turning_level = level

            if level < lowest:
                lowest = level
                if level < PRELOADED_LEVEL <= (self.rest or 0):
                    self.rest = level
            if not (let_go and light):
                touched = faults.touched
                # Only a window in which the hand let go has the rest level as its lowest.
                let_go = let_go or squeezed or not (touched or pinned)
                light = light or 0 < touched <= _FINGERTIP_CHANNELS
            window_ms += elapsed_ms
            looks += 1
            if window_ms >= _WINDOW_MS and looks >= _WINDOW_LOOKS:
                if let_go:
                    self._judge_rest(lowest, played and light)
                window_ms = looks = 0
                played = let_go = light = False
                # Until a level is learned, a silence must outweigh any grip that comes after it.
                if self.rest is not None:
                    lowest = rail

    def _weigh(
        self,
        faults: "Faults",
        readings: "Readings",
        samples: "array",
        touch: "TouchDetector",
        short_ms: int,
    ) -> "Generator[bool, int, None]":
        """Follow each spell at an end of the scale, where a hand can hold a sound sensor too."""
        name = ""
        while True:
            elapsed_ms = yield name != ""
            level, touched, lying = readings.fsr, faults.touched, faults.still_ms >= LYING_MS
            shorted = level >= FSR_RAIL
            end = "fsr_short" if shorted else "fsr_open" if level < OPEN_LEVEL else ""
            # Fast strokes may be on the rail at every look.
            if end != name or (shorted and samples[FSR_BETWEEN] and self._doubt != _PROVED):
                if self._doubt:
                    faults.end(name, 0, 0)
                before = samples[FSR_BEFORE]  # 0 if it has been at an end since boot
                jumped = end != name and (0 < before < _JUMP_FROM if shorted else before > 0)
                close = elapsed_ms <= CLOSE_MS * samples[PASSES] and not self.gaps
                sudden = jumped and close and samples[LONGEST_US] <= 1000 * CLOSE_MS
                if 0 < before < PRELOADED_LEVEL <= (self.rest or 0):
                    self.rest = before
                name, moves = end, touch.moves
                bare = lying and moves
                self._doubt = pinned_ms = alone_ms = played_ms = 0
                continue
            if pinned_ms < _MAX_MS:
                pinned_ms += elapsed_ms
                alone_ms = alone_ms + elapsed_ms if lying and not touched else 0
                played_ms += 0 if lying and shorted else touch.played_ms
            if shorted:
                # Gloves feel like no hand, and a stand or a bag can press for any time.
                bare = bare or touched > 0
                guessed = pinned_ms >= 6 * short_ms
                proved = (
                    (sudden and (alone_ms or touch.moves > moves + 1))
                    or (jumped and alone_ms >= (_ALONE_MS if bare else 3 * short_ms))
                    or (
                        played_ms >= (_IN_HAND_MS if alone_ms >= _ALONE_MS else 11 * short_ms)
                        and touch.is_swept()
                    )
                )
            else:
                preloaded = (self.rest or 0) >= PRELOADED_LEVEL
                unpressed = played_ms >= _UNPRESSED_MS
                guessed = preloaded or unpressed
                proved = preloaded and (sudden or unpressed or alone_ms >= _ALONE_MS)
            doubt = _PROVED if proved else _GUESSED if guessed else 0
            if doubt > self._doubt and pinned_ms >= _HARD_MS:
                self._doubt = doubt
                faults.begin(name, 0, faults.flags | (0 if proved else SUSPECTED), pinned_ms, level)

    def _judge_rest(self, lowest: int, played: bool) -> None:
        """`played`: it was squeezed, and at some moment a bare fingertip was all that it felt."""
        # A silence that was learned as the rest level may have been an open wire, since mended.
        usual = PRELOADED_LEVEL <= lowest <= self._usual_rest + _DRIFT
        mended = usual and self.rest is not None and self.rest < PRELOADED_LEVEL
        self._mended_windows = self._mended_windows + 1 if mended else 0
        if self._mended_windows >= _SETTLING_WINDOWS:
            self.rest, self._settling = None, _SETTLING_WINDOWS
        if self.rest is None or self._settling:
            self._settling -= 1
            if self.rest is None or lowest < self.rest - OPEN_LEVEL:
                self.rest = lowest
            return
        # A sound sensor's level wanders far below the offset, where it makes no sound.
        limit = _DRIFT_CLEAR if self._drift.active else _DRIFT
        high = lowest > max(self.rest, self._usual_rest) + limit
        if played or not high:
            self._drift.observe(high, lowest)
