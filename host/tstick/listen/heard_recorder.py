"""The firmware's flight recorder, fed from a stream."""

from collections.abc import Callable
from typing import Any

from tstick.listen.signals import Translator
from tstick_firmware.detectors.faults import Faults
from tstick_firmware.log.recorder import recorder
from tstick_firmware.shared import records
from tstick_firmware.shared.clock import Clock
from tstick_firmware.shared.native import resumable
from tstick_firmware.shared.readings import Readings

_LONGEST_GAP_MS = 30_000  # a row's time wraps, so older rows could be given the wrong one
_ROOMY_RECORDS = 400  # about what a stick holds. After so many in a run, repeats are passed over.
_NO_FSR = -1


class HeardRecorder:
    """Its time runs on through a gap in the stream, as a record's does."""

    def __init__(
        self,
        heard: Translator,
        faults: Faults,
        write: Callable[[int, tuple[Any, ...], bytes], None],
    ) -> None:
        self._heard, self._faults, self._write = heard, faults, write
        self._clock = Clock()
        self._readings = Readings(0, 0)
        self._readings.accel_mg = heard.readings.accel_mg
        self._kept = 0
        self._record = self._afresh()

    def fault_started(self, body: tuple[object, ...]) -> None:
        self._record(body)

    def pass_time(self, uptime_ms: int) -> None:
        """Call this for each packet."""
        if uptime_ms - self._clock.now_ms > _LONGEST_GAP_MS:
            self._record = self._afresh()
        self._clock.now_ms = uptime_ms

    def look(self) -> None:
        ours, theirs = self._readings, self._heard.readings
        ours.fsr = theirs.fsr if "raw/fsr" in self._heard.heard else _NO_FSR
        ours.pressed, ours.battery_mv = theirs.pressed, theirs.battery_mv
        self._record(None)

    def _afresh(self) -> Callable[[tuple[object, ...] | None], None]:
        def keep(body: tuple[int], rows: bytearray) -> None:
            self._kept += 1
            self._write(records.SIGNALS, body, bytes(rows))

        def has_room() -> bool:
            return self._kept < _ROOMY_RECORDS

        return resumable(recorder(self._readings, self._faults, self._clock, keep, has_room))
