"""The loop's rate and its stalls, measured from its work and the waits that it asked for."""

from tstick_firmware.clock import TICKS_MASK
from tstick_firmware.detectors.samples import BUSY_US, LONGEST_US, PASSES
from tstick_firmware.detectors.symptom import Symptom
from tstick_firmware.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from tstick_firmware.detectors.faults import Faults

_SLOW_US = const(50_000)  # 20 passes a second


class PaceDetector:
    def __init__(self, faults: "Faults") -> None:
        # A flash erase stalls one pass for up to 0.4 s; several in a row are still no fault.
        self._slow = Symptom(faults, "loop_slow", 3000, 1000, 5)
        self.passes = 0  # since boot; wraps like the ticks
        self._passes = self._busy_ms = self.longest_stall_ms = 0

    def look(self, samples: "array") -> None:
        passes, busy_us = samples[PASSES], samples[BUSY_US]
        if passes:
            self._slow.observe(busy_us // passes > _SLOW_US, busy_us // passes // 1000)
            self.passes = (self.passes - TICKS_MASK - 1 + passes) & TICKS_MASK
            self._passes += passes
            self._busy_ms += (busy_us + 500) // 1000
            if samples[LONGEST_US] // 1000 > self.longest_stall_ms:
                self.longest_stall_ms = samples[LONGEST_US] // 1000

    def loop_hz(self) -> int:
        """The mean rate since `start_again`."""
        return (1000 * self._passes + self._busy_ms // 2) // max(1, self._busy_ms)

    def start_again(self) -> None:
        self._passes = self._busy_ms = self.longest_stall_ms = 0
