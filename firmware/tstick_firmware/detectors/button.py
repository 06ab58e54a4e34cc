"""The button: its presses, and whether it sticks or chatters."""

from tstick_firmware.detectors.samples import DOWN, EDGES, PASSES
from tstick_firmware.detectors.symptom import Symptom
from tstick_firmware.shared.native import TYPE_CHECKING, const, resumable

if TYPE_CHECKING:
    from array import array
    from collections.abc import Generator

    from tstick_firmware.detectors.faults import Faults
    from tstick_firmware.shared.readings import Readings

_WINDOW_MS = const(500)
_WINDOW_PASSES = const(16)
_CHATTER_EDGE_MS = const(62)  # 16 edges a second: eight presses, which is more than a finger makes
_STILL_CHATTERING_EDGES = const(4)


class ButtonDetector:
    """`look(elapsed_ms)` judges what `samples` has gathered in that time."""

    def __init__(
        self, faults: "Faults", readings: "Readings", samples: "array", stuck_s: int
    ) -> None:
        self.presses = 0
        stuck = Symptom(faults, "button_stuck", 1000 * stuck_s, 300, 3)
        chatter = Symptom(faults, "button_chatter", _WINDOW_MS, 3 * _WINDOW_MS, 2)
        self.look = resumable(self._looks(readings, samples, stuck, chatter))

    def _looks(
        self, readings: "Readings", samples: "array", stuck: Symptom, chatter: Symptom
    ) -> "Generator[None, int, None]":
        pressed = sticking = chattering = False
        window_ms = passes = edges = 0
        while True:
            window_ms += yield
            new_edges = samples[EDGES]
            # One press a look at most, however much the contact bounces.
            if samples[DOWN] and not pressed and not chatter.active:
                self.presses += 1
            pressed = readings.pressed
            if pressed or sticking:
                sticking = stuck.observe(pressed and not new_edges and not chatter.active)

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
