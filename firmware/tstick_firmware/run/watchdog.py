"""The watchdog, which restarts a loop that stands still."""

import machine

from tstick_firmware.shared.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from tstick_firmware.shared.failed_calls import FailedCalls

_TIMEOUT_MS = const(8000)


class Watchdog:
    """If it cannot be armed, the stick plays without one."""

    def __init__(self, calls: "FailedCalls") -> None:
        self._calls = calls
        self._timer = calls.attempt("watchdog", machine.WDT, timeout=_TIMEOUT_MS)

    def feed(self) -> None:
        try:
            if self._timer:
                self._timer.feed()
        except Exception as error:
            self._calls.note("watchdog", error)
