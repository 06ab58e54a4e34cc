"""What runs when the instrument cannot: only the clock, the log and the USB link."""

import time

import machine

from tstick_firmware.log import rtc_note
from tstick_firmware.run.watchdog import Watchdog
from tstick_firmware.shared import records
from tstick_firmware.shared.failed_calls import FailedCalls
from tstick_firmware.shared.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Callable

    from tstick_firmware.link.usb_commands import UsbCommands
    from tstick_firmware.log.run_log import RunLog

_RETRY_MS = const(600_000)


def run(run_log: "RunLog", usb: "UsbCommands", profile: dict, early_deaths: int) -> None:
    """A stick with no switch cannot be restarted by hand, so after ten quiet minutes it retries."""
    clock = run_log.clock
    calls = FailedCalls(run_log.write)
    blink = _blinker(profile, calls)
    watchdog = Watchdog(calls)
    quiet_ms = 0
    while quiet_ms < _RETRY_MS:
        clock.now_ms = time.ticks_ms()
        elapsed_ms = clock.settle(False)
        watchdog.feed()
        usb.console.poll(elapsed_ms)
        quiet_ms = 0 if usb.console.busy or not profile else quiet_ms + elapsed_ms
        run_log.keep_up()
        if usb.reboot_asked:
            usb.reboot_when_ready()
        blink(clock.now_ms)
        time.sleep_ms(5)
    run_log.close(records.RESETTING)
    rtc_note.write(rtc_note.NOTHING, early_deaths - 1)  # one more try, not a whole loop of them
    machine.reset()


def _blinker(profile: dict, calls: FailedCalls) -> "Callable[[int], None]":
    try:
        from tstick_firmware.drivers import catalogue
        from tstick_firmware.run import indicator

        led = catalogue.led(profile["led"], calls)
    except Exception:  # the profile or the drivers may be why the stick is here
        return lambda now_ms: None
    return lambda now_ms: indicator.show(led, indicator.SAFE_MODE, now_ms)
