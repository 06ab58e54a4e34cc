"""The instrument's loop: read, play, watch, answer."""

import time

import machine

from tstick_firmware.detectors.faults import Faults
from tstick_firmware.detectors.monitor import LOOK_MS, Monitor
from tstick_firmware.detectors.samples import PERIOD_US, gather
from tstick_firmware.drivers.hardware import Hardware
from tstick_firmware.log import rtc_note
from tstick_firmware.log.recorder import recorder
from tstick_firmware.play.instrument import Instrument
from tstick_firmware.run import indicator, learned
from tstick_firmware.run.supervisor import Supervisor
from tstick_firmware.run.watchdog import Watchdog
from tstick_firmware.shared import records
from tstick_firmware.shared.clock import TICKS_MASK
from tstick_firmware.shared.failed_calls import FailedCalls
from tstick_firmware.shared.native import TYPE_CHECKING, Any, const, resumable

if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from tstick_firmware.link.usb_commands import UsbCommands
    from tstick_firmware.log.run_log import RunLog

_POLL_MS = const(9)  # every other pass
_SETTLED_S = const(30)  # a run that lasts this long is not part of a crash loop
# A press that wakes the stick is shorter than this hold, and a stuck button is longer.
_HOLD_FROM_S = const(2)
_HOLD_UNTIL_S = const(10)


class App:
    def __init__(
        self, run_log: "RunLog", usb: "UsbCommands", profile: dict, settings: dict
    ) -> None:
        calls = FailedCalls(run_log.write)
        calls.attempt("clock", machine.freq, 240_000_000)  # the generic image starts at 160 MHz
        calls.attempt("rtc", lambda: machine.RTC().memory())  # `rtc_note` has no log to tell
        self._fsr_rest, gauge_learned = learned.load()
        self.hardware = hardware = Hardware(
            profile, settings["touch_noise"], settings["battery_size_mah"], calls, self._fsr_rest
        )
        if hardware.gauge is not None:
            hardware.gauge.learned = gauge_learned
        self.clock = run_log.clock
        self.faults = Faults(self.clock, run_log.write)
        self.monitor = Monitor(self.faults, hardware.readings, settings, self._fsr_rest)
        keep, has_room = run_log.keep_signals, run_log.journal.has_spare_page
        run_log.record = resumable(
            recorder(hardware.readings, self.faults, self.clock, keep, has_room)
        )
        self.instrument = Instrument(
            settings,
            profile["imu"]["chip"],
            hardware.readings,
            machine.unique_id(),
            run_log.journal.log_id,
            self.clock.run,
            calls,
        )
        self.clock.now_ms = time.ticks_ms()
        self.supervisor = Supervisor(hardware, self.faults, "power_pin" in profile["touch"])
        run_log.monitor = self.monitor
        usb.sensors = self.supervisor.sensors
        usb.commands["live"] = lambda: self._inspect("live")()
        usb.commands["set_fsr_rest"] = lambda level: self._inspect("set_fsr_rest")(level)
        self._run_log = run_log
        self._usb = usb
        self._young = True
        self._plan = 0  # how the run is to end: SLEEPING, or RESETTING after a Bluetooth sync
        self._watchdog = Watchdog(calls)
        self.watch = resumable(self._watch())

    def run(self) -> None:
        """Play until the button ends the run. This does not return."""
        self._loop()
        self._stop_playing()
        from tstick_firmware.run.shutdown import shut_down

        shut_down(self.hardware, self._run_log, self._usb, self._watchdog, self._plan)

    def _loop(self) -> None:
        # Looked up once: on MicroPython a lookup costs as much as the arithmetic of a whole line.
        clock, faults, watch, instrument = self.clock, self.faults, self.watch, self.instrument
        read_chips, read_pins = self.supervisor.read, self.hardware.read_pins
        ticks_ms: "Callable" = time.ticks_ms
        ticks_us: "Callable" = time.ticks_us
        sleep_us, mask, period_us = time.sleep_us, TICKS_MASK, PERIOD_US
        wrap = -mask - 1  # keeps a sum of ticks a small int
        work_us, last_ms = 0, clock.now_ms
        slot_us = ticks_us()
        while not self._plan:
            began_us = ticks_us()
            clock.now_ms = now_ms = ticks_ms()
            elapsed_ms = (now_ms - last_ms) & mask
            last_ms = now_ms
            read_chips(elapsed_ms)
            read_pins()
            # Kept as a bound method, one with four arguments would take them from the heap.
            if instrument.step(elapsed_ms, clock.uptime_s, faults.mask, work_us):
                self._plan = records.SLEEPING
            watch(work_us)
            ended_us = ticks_us()
            work_us = (ended_us - began_us) & mask
            # Passes keep to a grid. One that is late starts a new grid, so none ever bunch up.
            wait_us = period_us - ((ended_us - slot_us) & mask)
            if wait_us < 0:
                wait_us = 0
            slot_us = (ended_us + wrap + wait_us) & mask
            sleep_us(wait_us)

    def _watch(self) -> "Generator[None, int, None]":
        """A pass's share of detecting, logging and syncing. It is sent the last pass's work."""
        clock, readings, mask = self.clock, self.hardware.readings, TICKS_MASK
        add, samples, accel_mg = gather, self.monitor.samples, readings.accel_mg
        poll, read_battery = self._usb.console.poll, self.hardware.read_battery
        look, supervise, look_ms = self.monitor.take_look, self.supervisor.look, LOOK_MS
        has_no_gauge = self.hardware.gauge is None
        tend = self._tend().__next__
        polled_ms, unlooked_ms, untended = clock.now_ms, 0, False
        while True:
            work_us = yield
            add(samples, accel_mg, readings.fsr, readings.pressed, work_us)
            now_ms = clock.now_ms
            waited_ms = (now_ms - polled_ms) & mask
            if waited_ms < _POLL_MS:
                continue
            polled_ms = now_ms
            poll(waited_ms)
            unlooked_ms += waited_ms
            if unlooked_ms >= look_ms:
                unlooked_ms, untended = 0, True
                if has_no_gauge:
                    read_battery()
                look(supervise())
                if 2 * waited_ms < look_ms:
                    continue  # the rest has a pass of its own, unless passes are too few for that
            if untended:
                untended = False
                tend()

    def _tend(self) -> "Generator":
        """What follows each look: the recorder, the log, a wish to restart, the LED."""
        record: "Any" = self._run_log.record
        clock, usb, readings = self.clock, self._usb, self.hardware.readings
        well = pattern = indicator.WELL
        kept_up_s = shown = 0
        held_since_boot = True
        while True:
            record(None)
            uptime_s = clock.uptime_s
            if uptime_s != kept_up_s:
                kept_up_s = uptime_s
                pattern = self._keep_up()
            if usb.reboot_asked:
                usb.reboot_when_ready()
            if held_since_boot:
                held_since_boot = readings.pressed
                if _HOLD_FROM_S <= uptime_s < _HOLD_UNTIL_S:
                    pattern = indicator.BLUETOOTH
                    if not held_since_boot:
                        self._plan = records.RESETTING
            if pattern != well or shown != well:  # which is steady
                shown = pattern
                indicator.show(self.hardware.led, pattern, clock.now_ms)
            yield

    def _keep_up(self) -> int:
        """Once a second. Returns the LED's pattern."""
        run_log, faults = self._run_log, self.faults
        self._watchdog.feed()
        run_log.failed_sends = self.instrument.failed_sends
        run_log.keep_up()
        # Saving can erase flash, which stalls the loop. A verdict may hang on the rest level,
        # which seldom changes; the gauge holds what it has learned until the stick is put down.
        self._save_learned(not faults.flags & records.HANDLED)
        if self._young and self.clock.uptime_s >= _SETTLED_S:
            self._young = False
            rtc_note.write(rtc_note.NOTHING, 0)
        if run_log.flags & records.SAFE_MODE:
            return indicator.SAFE_MODE
        percent = self.hardware.readings.battery_percent
        return indicator.pattern_for(faults.mask, percent, run_log.journal.problem)

    def _save_learned(self, at_leisure: bool) -> None:
        gauge, rest = self.hardware.gauge, self.monitor.fsr.rest
        if rest == self._fsr_rest and not (at_leisure and gauge and gauge.learned_changed):
            return
        self._fsr_rest = rest
        if gauge is not None:
            gauge.learned_changed = False
        learned.save(self._fsr_rest, None if gauge is None else gauge.learned)

    def _inspect(self, command: str) -> "Callable":
        from tstick_firmware.link.check_commands import (
            check_commands,  # not in memory until a check
        )

        return check_commands(self.monitor, self.hardware.calls)[command]

    def _stop_playing(self) -> None:
        self._run_log.close(self._plan)
        self._save_learned(True)
        self.instrument.stop()
        self._usb.sensors = []
        self._run_log.record = None
        # Bluetooth needs the memory, and `del` would not free it: the slot keeps its value.
        self.instrument = self.supervisor = self.watch = None  # type: ignore[assignment]
