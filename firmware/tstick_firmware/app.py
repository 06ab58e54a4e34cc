"""The instrument's loop: read, play, watch, answer."""

import time

import machine

from tstick_firmware import handover, indicator, learned, records
from tstick_firmware.clock import TICKS_MASK
from tstick_firmware.detectors.faults import Faults
from tstick_firmware.detectors.monitor import LOOK_MS, Monitor
from tstick_firmware.detectors.samples import PERIOD_US, gather
from tstick_firmware.drivers.hardware import Hardware
from tstick_firmware.failed_calls import FailedCalls
from tstick_firmware.native import const
from tstick_firmware.play.instrument import Instrument
from tstick_firmware.supervisor import Supervisor
from tstick_firmware.watchdog import Watchdog

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from tstick_firmware.desk import Desk
    from tstick_firmware.logbook import Logbook

_POLL_MS = const(9)  # every other pass
_SETTLED_S = const(30)  # a run that lasts this long is not part of a crash loop
# A press that wakes the stick is shorter than this hold, and a stuck button is longer.
_HOLD_FROM_S = const(2)
_HOLD_UNTIL_S = const(10)


class App:
    def __init__(self, logbook: "Logbook", desk: "Desk", profile: dict, settings: dict) -> None:
        calls = FailedCalls(logbook.write)
        calls.attempt("clock", machine.freq, 240_000_000)  # the generic image starts at 160 MHz
        calls.attempt("rtc", lambda: machine.RTC().memory())  # `handover` has no log to tell
        self._fsr_rest, gauge_learned = learned.load()
        self.hardware = hardware = Hardware(
            profile, settings["touch_noise"], settings["battery_size_mah"], calls, self._fsr_rest
        )
        if hardware.gauge is not None:
            hardware.gauge.learned = gauge_learned
        self.clock = logbook.clock
        self.faults = Faults(self.clock, logbook.write)
        self.monitor = Monitor(self.faults, hardware.readings, settings, self._fsr_rest)
        self.instrument = Instrument(
            settings,
            profile["imu"]["chip"],
            hardware.readings,
            machine.unique_id(),
            logbook.journal.log_id,
            self.clock.run,
            calls,
        )
        self.clock.now_ms = time.ticks_ms()
        self.supervisor = Supervisor(hardware, self.faults, "power_pin" in profile["touch"])
        logbook.monitor = self.monitor
        desk.sensors = self.supervisor.sensors
        desk.commands["live"] = lambda: self._inspect("live")()
        desk.commands["set_fsr_rest"] = lambda level: self._inspect("set_fsr_rest")(level)
        self._logbook = logbook
        self._desk = desk
        self._held_since_boot = self._young = True
        self._plan = 0  # how the run is to end: SLEEPING, or RESETTING after a Bluetooth sync
        self._readings, self._samples = hardware.readings, self.monitor.samples
        self._unpolled_ms = self._unlooked_ms = self._kept_up_s = 0
        self._pattern = indicator.WELL
        self._watchdog = Watchdog(calls)

    def run(self) -> None:
        """Play until the button ends the run. This does not return."""
        self._loop()
        self._stop_playing()
        from tstick_firmware.sign_off import sign_off

        sign_off(self.hardware, self._logbook, self._desk, self._watchdog, self._plan)

    def _loop(self) -> None:
        # Looked up once: on MicroPython a lookup costs as much as the arithmetic of a whole line.
        clock, faults, watch, play = self.clock, self.faults, self.watch, self.instrument.step
        read_chips, read_pins = self.supervisor.read, self.hardware.read_pins
        ticks_ms: "Callable" = time.ticks_ms
        ticks_us: "Callable" = time.ticks_us
        sleep_us = time.sleep_us
        work_us = 0
        slot_us = ticks_us()
        while not self._plan:
            began_us = ticks_us()
            now_ms = ticks_ms()
            elapsed_ms = (now_ms - clock.now_ms) & TICKS_MASK
            clock.now_ms = now_ms
            read_chips(elapsed_ms)
            read_pins()
            if play(elapsed_ms, clock.uptime_s, faults.mask, work_us):
                self._plan = records.SLEEPING
            watch(elapsed_ms, work_us)
            ended_us = ticks_us()
            work_us = (ended_us - began_us) & TICKS_MASK
            # Passes keep to a grid. One that is late starts a new grid, so none ever bunch up.
            wait_us = PERIOD_US - ((ended_us - slot_us) & TICKS_MASK)
            if wait_us < 0:
                wait_us = 0
            slot_us = (ended_us - TICKS_MASK - 1 + wait_us) & TICKS_MASK
            sleep_us(wait_us)

    def watch(self, elapsed_ms: int, work_us: int) -> None:
        """A pass's share of detecting, logging and syncing. `work_us` is the last pass's."""
        readings = self._readings
        gather(self._samples, readings.accel_mg, readings.fsr, readings.pressed, work_us)
        self._unpolled_ms += elapsed_ms
        if self._unpolled_ms >= _POLL_MS:
            self._poll()

    def _poll(self) -> None:
        self._desk.console.poll(self._unpolled_ms)
        self._unlooked_ms += self._unpolled_ms
        self._unpolled_ms = 0
        if self._unlooked_ms >= LOOK_MS:
            self._unlooked_ms = 0
            self._look()

    def _look(self) -> None:
        self.hardware.read_battery()
        self.monitor.look(self.supervisor.look())
        if self.clock.uptime_s != self._kept_up_s:
            self._kept_up_s = self.clock.uptime_s
            self._keep_up()
        if self._desk.reboot_asked:
            self._desk.reboot_when_ready()
        if self._young and self._look_at_start():
            self._pattern = indicator.BLUETOOTH
        indicator.show(self.hardware.led, self._pattern, self.clock.now_ms)

    def _keep_up(self) -> None:
        """Once a second."""
        logbook, gauge = self._logbook, self.hardware.gauge
        self._watchdog.feed()
        logbook.failed_sends = self.instrument.failed_sends
        logbook.keep_up()
        if self.monitor.fsr.rest != self._fsr_rest or (gauge is not None and gauge.learned_changed):
            self._save_learned()
        if logbook.flags & records.SAFE_MODE:
            self._pattern = indicator.SAFE_MODE
        else:
            percent, problem = self._readings.battery_percent, logbook.journal.problem
            self._pattern = indicator.pattern_for(self.faults.mask, percent, problem)

    def _look_at_start(self) -> bool:
        """True while letting go of the button would start Bluetooth."""
        uptime_s = self.clock.uptime_s
        if uptime_s >= _SETTLED_S:
            self._young = False
            handover.write(handover.NOTHING, 0)
        asked = self._held_since_boot and _HOLD_FROM_S <= uptime_s < _HOLD_UNTIL_S
        if not self.hardware.readings.pressed:
            self._held_since_boot = False
            if asked:
                self._plan = records.RESETTING
        return asked

    def _save_learned(self) -> None:
        gauge = self.hardware.gauge
        self._fsr_rest = self.monitor.fsr.rest
        if gauge is not None:
            gauge.learned_changed = False
        learned.save(self._fsr_rest, None if gauge is None else gauge.learned)

    def _inspect(self, command: str) -> "Callable":
        from tstick_firmware.inspection import check_commands  # not in memory until a check

        return check_commands(self.monitor, self.hardware.calls)[command]

    def _stop_playing(self) -> None:
        self._logbook.close(self._plan)
        self.instrument.stop()
        self._desk.sensors = []
        # Bluetooth needs the memory, and `del` would not free it: the slot keeps its value.
        self.instrument = self.supervisor = None  # type: ignore[assignment]
