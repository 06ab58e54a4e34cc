"""Which faults a stream can show, so that no part is accused on signals that were never sent."""

from collections.abc import Callable
from typing import Any

from tstick.listen.signals import Translator
from tstick_firmware.detectors.faults import Faults
from tstick_firmware.shared.clock import Clock

_SIGNAL_OF_PART = {
    "fsr": "raw/fsr",
    "imu": "raw/accl",
    "touch": "raw/capsense",
    "capsense": "raw/capsense",
    "battery": "battery/voltage",
    "loop": "test/counter",
}


class VisibleFaults(Faults):
    """The firmware's record of faults, less those that its detectors could only have imagined."""

    def __init__(
        self, clock: Clock, write: Callable[[int, tuple[Any, ...], bytes], None], heard: Translator
    ) -> None:
        super().__init__(clock, write)
        self._translator = heard

    def begin(self, name: str, *details: Any, **more: Any) -> None:
        if self._can_show(name):
            super().begin(name, *details, **more)

    def believe(self, name: str) -> None:
        """Begin a fault that the stick itself reports."""
        super().begin(name, 0, self.flags, 0)

    def _can_show(self, name: str) -> bool:
        dialect = self._translator.dialect
        if name in ("fsr_open", "fsr_drift") and not dialect.fsr_is_raw:
            return False
        if name.startswith("touch") and not dialect.touch_is_in_order:
            return False
        return _SIGNAL_OF_PART.get(name.partition("_")[0]) in self._translator.heard
