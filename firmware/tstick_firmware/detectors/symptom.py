"""Hysteresis: a change is believed once it has lasted, and is then dated to when it began."""

from tstick_firmware.shared.clock import TICKS_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tstick_firmware.detectors.faults import Faults


class Symptom:
    """A change must hold for its time and for `looks` looks: two looks far apart prove little."""

    # SUSPECTED, for one that begins as a guess. An eleventh attribute would cost each one RAM.
    doubt = 0

    def __init__(
        self, faults: "Faults", name: str, onset_ms: int, clear_ms: int, looks: int, unit: int = 0
    ) -> None:
        self.active = False
        self.onset_ms = onset_ms
        self._faults = faults
        self._name = name
        self._clear_ms = clear_ms
        self._looks_needed = looks
        self._unit = unit
        self._looks = self._changed_ms = self._flags = 0

    def observe(self, present: bool, reading: int = 0, for_ms: int = 0) -> bool:
        """Take one look. `for_ms` is how long the caller knows that it has already been so.

        After False, the looks that find it absent may be left out.
        """
        if present == self.active:
            self._looks = 0
            return present
        self._weigh(present, reading, for_ms)
        return True

    def _weigh(self, present: bool, reading: int, for_ms: int) -> None:
        faults = self._faults
        if not self._looks:
            self._changed_ms = (faults.clock.now_ms - for_ms) & TICKS_MASK
            self._flags = faults.flags | self.doubt
        self._looks += 1
        ago_ms = faults.clock.since(self._changed_ms)
        if self._looks < self._looks_needed:
            return
        if ago_ms >= (self.onset_ms if present else self._clear_ms):
            self.active = present
            self._looks = 0
            if present:
                faults.begin(self._name, self._unit, self._flags, ago_ms, reading)
            else:
                faults.end(self._name, self._unit, ago_ms)
