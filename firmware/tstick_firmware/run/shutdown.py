"""The end of a run that the button asked for: a minute of Bluetooth, then sleep or a restart."""

import gc
import time

import esp32
import machine

from tstick_firmware.drivers.hardware import Hardware
from tstick_firmware.log import rtc_note
from tstick_firmware.run import indicator
from tstick_firmware.run.watchdog import Watchdog
from tstick_firmware.shared.failed_calls import FailedCalls
from tstick_firmware.shared.native import TYPE_CHECKING, const
from tstick_firmware.shared.records import SLEEPING

if TYPE_CHECKING:
    from tstick_firmware.link.usb_commands import UsbCommands
    from tstick_firmware.log.run_log import RunLog

_BLUETOOTH_MS = const(60_000)
_BLUETOOTH_BYTES = const(45_000)  # it takes 33 kB of ESP-IDF's to advertise, and more to connect


def shut_down(
    hardware: Hardware, run_log: "RunLog", usb: "UsbCommands", watchdog: Watchdog, plan: int
) -> None:
    """Wi-Fi must be off and the run_log closed. A press goes straight back to playing."""
    # Wi-Fi gives its memory back only at a reset, and without PSRAM there is no other.
    if (hardware.calls.attempt("heap", _free_bytes) or _BLUETOOTH_BYTES) < _BLUETOOTH_BYTES:
        request = rtc_note.SHUT_DOWN_AND_SLEEP if plan == SLEEPING else rtc_note.SHUT_DOWN
        rtc_note.write(request, 0)
        if rtc_note.read() == (request, 0):
            machine.reset()
    _finish(hardware, run_log, usb, watchdog, plan == SLEEPING)


def resume(run_log: "RunLog", usb: "UsbCommands", profile: dict, then_sleep: bool) -> None:
    """Go on with a sign-off after its reset."""
    calls = FailedCalls(run_log.write)
    _finish(Hardware(profile, calls=calls), run_log, usb, Watchdog(calls), then_sleep)


def _free_bytes() -> int:
    return sum(region[1] for region in esp32.idf_heap_info(esp32.HEAP_DATA))


def _finish(
    hardware: Hardware, run_log: "RunLog", usb: "UsbCommands", watchdog: Watchdog, then_sleep: bool
) -> None:
    clock = run_log.clock

    def is_pressed() -> bool:
        hardware.read_pins()
        return hardware.readings.pressed

    def tick() -> bool:
        then_ms, clock.now_ms = clock.now_ms, time.ticks_ms()
        watchdog.feed()
        indicator.show(hardware.led, indicator.BLUETOOTH, clock.now_ms)
        usb.console.poll(clock.since(then_ms))
        if usb.reboot_asked:
            usb.reboot_when_ready()
        return is_pressed()

    def refuse() -> None:
        raise ValueError("it has stopped playing. Press its button, then try again")

    usb.commands["live"] = refuse  # its sensors are no longer read
    rtc_note.write(rtc_note.NOTHING, 0)
    gc.collect()
    try:
        from tstick_firmware.link import ble

        ble.serve(run_log.journal, usb.describe, usb.name, _BLUETOOTH_MS, tick)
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
