"""The end of a run that the button asked for: a minute of Bluetooth, then sleep or a restart."""

import gc
import time

import esp32
import machine

from tstick_firmware import handover, indicator
from tstick_firmware.drivers.hardware import Hardware
from tstick_firmware.failed_calls import FailedCalls
from tstick_firmware.native import const
from tstick_firmware.records import SLEEPING
from tstick_firmware.watchdog import Watchdog

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tstick_firmware.desk import Desk
    from tstick_firmware.logbook import Logbook

_BLUETOOTH_MS = const(60_000)
_BLUETOOTH_BYTES = const(45_000)  # it takes 33 kB of ESP-IDF's to advertise, and more to connect


def sign_off(
    hardware: Hardware, logbook: "Logbook", desk: "Desk", watchdog: Watchdog, plan: int
) -> None:
    """Wi-Fi must be off and the logbook closed. A press goes straight back to playing."""
    # Wi-Fi gives its memory back only at a reset, and without PSRAM there is no other.
    if (hardware.calls.attempt("heap", _free_bytes) or _BLUETOOTH_BYTES) < _BLUETOOTH_BYTES:
        request = handover.SIGN_OFF_AND_SLEEP if plan == SLEEPING else handover.SIGN_OFF
        handover.write(request, 0)
        if handover.read() == (request, 0):
            machine.reset()
    _finish(hardware, logbook, desk, watchdog, plan == SLEEPING)


def resume(logbook: "Logbook", desk: "Desk", profile: dict, then_sleep: bool) -> None:
    """Go on with a sign-off after its reset."""
    calls = FailedCalls(logbook.write)
    _finish(Hardware(profile, calls=calls), logbook, desk, Watchdog(calls), then_sleep)


def _free_bytes() -> int:
    return sum(region[1] for region in esp32.idf_heap_info(esp32.HEAP_DATA))


def _finish(
    hardware: Hardware, logbook: "Logbook", desk: "Desk", watchdog: Watchdog, then_sleep: bool
) -> None:
    clock = logbook.clock

    def is_pressed() -> bool:
        hardware.read_pins()
        return hardware.readings.pressed

    def tick() -> bool:
        then_ms, clock.now_ms = clock.now_ms, time.ticks_ms()
        watchdog.feed()
        indicator.show(hardware.led, indicator.BLUETOOTH, clock.now_ms)
        desk.console.poll(clock.since(then_ms))
        if desk.reboot_asked:
            desk.reboot_when_ready()
        return is_pressed()

    def refuse() -> None:
        raise ValueError("it has stopped playing. Press its button, then try again")

    desk.commands["live"] = refuse  # its sensors are no longer read
    handover.write(handover.NOTHING, 0)
    gc.collect()
    try:
        from tstick_firmware.link import ble

        ble.serve(logbook.journal, desk.describe, desk.name, _BLUETOOTH_MS, tick)
    except Exception as error:  # the run is over, and its log can still be had over USB
        gc.collect()
        hardware.calls.note("bluetooth", error)
    if then_sleep and not is_pressed():
        hardware.calls.attempt("sleep", _sleep, hardware)
    machine.reset()


def _sleep(hardware: Hardware) -> None:
    """Raises rather than sleep with no way to wake: a 5GW has no switch."""
    esp32.wake_on_ext0(hardware.button(hold=True), esp32.WAKEUP_ALL_LOW)
    power_down(hardware)
    machine.deepsleep()


def power_down(hardware: Hardware) -> None:
    """Switch off all that can be, before a deep sleep."""
    for chip in reversed(hardware.chips):  # a magnetometer is reached through its parent
        try:
            if not chip.bus.held_low():
                chip.stop()
        except Exception:
            pass  # a chip that does not answer only costs some charge
    hardware.led.stop()
    hardware.power_touch(0)
