"""The loop's rate and its stalls, measured from its work and the waits that it asked for."""

from tstick_firmware.detectors.samples import ALL_BUSY_MS, ALL_LONGEST_US, ALL_PASSES
from tstick_firmware.detectors.symptom import Symptom
from tstick_firmware.shared.clock import TICKS_MASK
from tstick_firmware.shared.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from array import array

    from tstick_firmware.detectors.faults import Faults

SLOW_US = const(50_000)  # 20 passes a second


class PaceDetector:
    """Reads the totals of `samples`. Its owner shows `slow` each mean pass over SLOW_US."""

    def __init__(self, faults: "Faults", samples: "array") -> None:
        self._samples = samples
        self.start_again()
        # A flash erase stalls one pass for up to 0.4 s; several in a row are still no fault.
        self.slow = Symptom(faults, "loop_slow", 3000, 1000, 5)

    def loop_hz(self) -> int:
        """The mean rate since `start_again`."""
        passes = (self._samples[ALL_PASSES] - self._passes_before) & TICKS_MASK
        busy_ms = self._samples[ALL_BUSY_MS]
        return (1000 * passes + busy_ms // 2) // max(1, busy_ms)

    def start_again(self) -> None:
        samples = self._samples
        self._passes_before = samples[ALL_PASSES]
        samples[ALL_BUSY_MS] = samples[ALL_LONGEST_US] = 0
