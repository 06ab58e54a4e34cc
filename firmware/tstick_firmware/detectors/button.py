"""The button: its presses, and whether it sticks or chatters."""

from tstick_firmware.detectors.samples import DOWN, EDGES, PASSES
from tstick_firmware.detectors.symptom import Symptom
from tstick_firmware.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from tstick_firmware.detectors.faults import Faults

_WINDOW_MS = const(500)
_WINDOW_PASSES = const(16)
_CHATTER_EDGE_MS = const(62)  # 16 edges a second: eight presses, which is more than a finger makes
_STILL_CHATTERING_EDGES = const(4)


class ButtonDetector:
    def __init__(self, faults: "Faults", stuck_s: int) -> None:
        self.presses = 0
        self._stuck = Symptom(faults, "button_stuck", 1000 * stuck_s, 300, 3)
        self._chatter = Symptom(faults, "button_chatter", _WINDOW_MS, 3 * _WINDOW_MS, 2)
        self._was_pressed = False
        self._window_ms = self._passes = self._edges = 0

    def look(self, pressed: bool, samples: "array", elapsed_ms: int) -> None:
        chatter = self._chatter
        edges = samples[EDGES]
        # One press a look at most, however much the contact bounces.
        if samples[DOWN] and not self._was_pressed and not chatter.active:
            self.presses += 1
        self._was_pressed = pressed
        self._stuck.observe(pressed and not edges and not chatter.active)

        self._edges += edges
        self._passes += samples[PASSES]
        self._window_ms += elapsed_ms
        if self._window_ms >= _WINDOW_MS and self._passes >= _WINDOW_PASSES:
            if chatter.active:
                present = self._edges >= _STILL_CHATTERING_EDGES
            else:
                present = self._edges * _CHATTER_EDGE_MS >= self._window_ms
            chatter.observe(present, self._edges, self._window_ms)
            self._window_ms = self._passes = self._edges = 0
