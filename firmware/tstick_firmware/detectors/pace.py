"""The loop's rate and its stalls, measured from its work and the waits that it asked for."""

from tstick_firmware.detectors.samples import BUSY_US, LONGEST_US, PASSES
from tstick_firmware.detectors.symptom import Symptom
from tstick_firmware.shared.clock import TICKS_MASK
from tstick_firmware.shared.native import TYPE_CHECKING, const, resumable

if TYPE_CHECKING:
    from array import array
    from collections.abc import Generator

    from tstick_firmware.detectors.faults import Faults

_SLOW_US = const(50_000)  # 20 passes a second


class PaceDetector:
    """`look(None)` adds up what `samples` has gathered."""

    def __init__(self, faults: "Faults", samples: "array") -> None:
        self.passes = 0  # since boot; wraps like the ticks
        self.start_again()
        # A flash erase stalls one pass for up to 0.4 s; several in a row are still no fault.
        self.look = resumable(self._looks(samples, Symptom(faults, "loop_slow", 3000, 1000, 5)))

    def loop_hz(self) -> int:
        """The mean rate since `start_again`."""
        passes = (self.passes - self._passes_before) & TICKS_MASK
        return (1000 * passes + self._busy_ms // 2) // max(1, self._busy_ms)

    def start_again(self) -> None:
        self._passes_before = self.passes
        self._busy_ms = self.longest_stall_ms = 0

    def _looks(self, samples: "array", slow: Symptom) -> "Generator":
        total, mask, slowing = 0, TICKS_MASK, False
        while True:
            yield
            passes, busy_us = samples[PASSES], samples[BUSY_US]
            if not passes:
                continue
            mean_us = busy_us // passes
            if mean_us > _SLOW_US or slowing:
                slowing = slow.observe(mean_us > _SLOW_US, mean_us // 1000)
            self.passes = total = (total - mask - 1 + passes) & mask
            self._busy_ms += (busy_us + 500) // 1000
            stall_ms = samples[LONGEST_US] // 1000
            if stall_ms > self.longest_stall_ms:
                self.longest_stall_ms = stall_ms
