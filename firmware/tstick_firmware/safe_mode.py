"""What runs when the instrument cannot: only the clock, the log and the USB link."""

import time

import machine

from tstick_firmware import handover, records
from tstick_firmware.failed_calls import FailedCalls
from tstick_firmware.native import const
from tstick_firmware.watchdog import Watchdog

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from tstick_firmware.desk import Desk
    from tstick_firmware.logbook import Logbook

_RETRY_MS = const(600_000)


def run(logbook: "Logbook", desk: "Desk", profile: dict, early_deaths: int) -> None:
    """A stick with no switch cannot be restarted by hand, so after ten quiet minutes it retries."""
    clock = logbook.clock
    calls = FailedCalls(logbook.write)
    blink = _blinker(profile, calls)
    watchdog = Watchdog(calls)
    quiet_ms = 0
    while quiet_ms < _RETRY_MS:
        clock.now_ms = time.ticks_ms()
        elapsed_ms = clock.settle(False)
        watchdog.feed()
        desk.console.poll(elapsed_ms)
        quiet_ms = 0 if desk.console.busy or not profile else quiet_ms + elapsed_ms
        logbook.keep_up()
        if desk.reboot_asked:
            desk.reboot_when_ready()
        blink(clock.now_ms)
        time.sleep_ms(5)
    logbook.close(records.RESETTING)
    handover.write(handover.NOTHING, early_deaths - 1)  # one more try, not a whole loop of them
    machine.reset()


def _blinker(profile: dict, calls: FailedCalls) -> "Callable[[int], None]":
    try:
        from tstick_firmware import indicator
        from tstick_firmware.drivers import catalogue

        led = catalogue.led(profile["led"], calls)
    except Exception:  # the profile or the drivers may be why the stick is here
        return lambda now_ms: None
    return lambda now_ms: indicator.show(led, indicator.SAFE_MODE, now_ms)
