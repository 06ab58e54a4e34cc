"""The button: its presses, and whether it sticks or chatters."""

from tstick_firmware.detectors.motion import LYING_MS
from tstick_firmware.detectors.samples import DOWN, EDGES, PASSES
from tstick_firmware.detectors.symptom import Symptom
from tstick_firmware.shared.native import TYPE_CHECKING, const, resumable
from tstick_firmware.shared.records import SUSPECTED

if TYPE_CHECKING:
    from array import array
    from collections.abc import Generator

    from tstick_firmware.detectors.faults import Faults
    from tstick_firmware.detectors.touch import TouchDetector
    from tstick_firmware.shared.readings import Readings

_WINDOW_MS = const(500)
_WINDOW_PASSES = const(16)
_CHATTER_EDGE_MS = const(20)  # 50 edges a second: twice what a roll of two fingers makes
_STILL_CHATTERING_EDGES = const(4)
_THUMB_PATIENCE = const(5)


class ButtonDetector:
    """`look(elapsed_ms)` judges what `samples` has gathered in that time.

    After False, the looks that have no edge may be left out.
    """

    def __init__(
        self,
        faults: "Faults",
        readings: "Readings",
        samples: "array",
        touch: "TouchDetector",
        stuck_s: int,
    ) -> None:
        self.presses = 0
        self.look = resumable(self._looks(faults, readings, samples, touch, 1000 * stuck_s))

    def _looks(
        self,
        faults: "Faults",
        readings: "Readings",
        samples: "array",
        touch: "TouchDetector",
        stuck_ms: int,
    ) -> "Generator[bool, int, None]":
        stuck = Symptom(faults, "button_stuck", stuck_ms, 300, 3)
        stuck.doubt = SUSPECTED  # a bag or a stand can hold it down, but not in a player's hands
        chatter = Symptom(faults, "button_chatter", _WINDOW_MS, 3 * _WINDOW_MS, 2)
        pressed = sticking = chattering = False
        window_ms = passes = edges = played_ms = 0
        while True:
            window_ms += yield sticking or chattering or edges > 0
            new_edges = samples[EDGES]
            if new_edges or sticking:
                # One press a look at most, however much the contact bounces.
                if samples[DOWN] and not pressed and not chatter.active:
                    self.presses += 1
                pressed = readings.pressed
                down = pressed and not new_edges and not chatter.active
                sticking = stuck.observe(down) or pressed
                if not down:
                    played_ms = 0
                elif faults.still_ms < LYING_MS and played_ms < _THUMB_PATIENCE * stuck_ms:
                    played_ms += touch.played_ms
                    if played_ms >= _THUMB_PATIENCE * stuck_ms:
                        if touch.is_swept():
                            faults.begin("button_stuck", 0, faults.flags, played_ms)
                        else:
                            played_ms = 0

            edges += new_edges
            if passes < _WINDOW_PASSES:
                passes += samples[PASSES]
            if window_ms >= _WINDOW_MS and passes >= _WINDOW_PASSES:
                if edges or chattering:
                    if chatter.active:
                        present = edges >= _STILL_CHATTERING_EDGES
                    else:
                        present = edges * _CHATTER_EDGE_MS >= window_ms
                    chattering = chatter.observe(present, edges, window_ms)
                window_ms = passes = edges = 0
