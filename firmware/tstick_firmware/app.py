"""The instrument's loop: read, play, watch, answer."""

import time

import machine

from tstick_firmware import handover, indicator, learned, records
from tstick_firmware.clock import TICKS_MASK
from tstick_firmware.detectors.faults import Faults
from tstick_firmware.detectors.monitor import LOOK_MS, Monitor
from tstick_firmware.detectors.samples import PERIOD_US, gather
from tstick_firmware.drivers.hardware import Hardware
from tstick_firmware.inspection import Inspection
from tstick_firmware.native import const
from tstick_firmware.play.instrument import Instrument
from tstick_firmware.supervisor import Supervisor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tstick_firmware.desk import Desk
    from tstick_firmware.logbook import Logbook

_WATCHDOG_MS = const(8000)
_SETTLED_S = const(30)  # a run that lasts this long is not part of a crash loop
# A press that wakes the stick is shorter than this hold, and a stuck button is longer.
_HOLD_FROM_S = const(2)
_HOLD_UNTIL_S = const(10)


class App:
    def __init__(self, logbook: "Logbook", desk: "Desk", profile: dict, settings: dict) -> None:
        self.hardware = hardware = Hardware(
            profile, settings["touch_noise"], settings["battery_size_mah"]
        )
        self._fsr_rest, gauge_learned = learned.load()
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
        )
        self.clock.now_ms = time.ticks_ms()
        self.supervisor = Supervisor(hardware, self.faults, "power_pin" in profile["touch"])
        logbook.monitor = self.monitor
        desk.commands.update(Inspection(logbook, self.monitor, self.supervisor).commands())
        self._logbook = logbook
        self._desk = desk
        self._held_since_boot = self._young = True
        self._plan = 0  # how the run is to end: SLEEPING, or RESETTING after a Bluetooth sync
        self._look_in_ms = 0
        self._watchdog = machine.WDT(timeout=_WATCHDOG_MS)

    def run(self) -> None:
        """Play until the button ends the run. This does not return."""
        clock, step = self.clock, self.step
        ticks_ms, ticks_us, ticks_diff = time.ticks_ms, time.ticks_us, time.ticks_diff
        ticks_add, sleep_us = time.ticks_add, time.sleep_us
        work_us = 0
        due_us = ticks_us()
        while not self._plan:
            began_us = ticks_us()
            now_ms = ticks_ms()
            elapsed_ms = (now_ms - clock.now_ms) & TICKS_MASK
            clock.now_ms = now_ms
            step(elapsed_ms, work_us)
            ended_us = ticks_us()
            work_us = ticks_diff(ended_us, began_us)
            # Passes keep to a grid. One that is late starts a new grid, so none ever bunch up.
            due_us = ticks_add(due_us, PERIOD_US)
            wait_us = ticks_diff(due_us, ended_us)
            if wait_us < 0:
                due_us, wait_us = ended_us, 0
            sleep_us(wait_us)
        self._end_run()

    def step(self, elapsed_ms: int, work_us: int) -> None:
        """One pass. `work_us` is how long the one before took."""
        self.supervisor.read(elapsed_ms)
        self.hardware.read_pins()
        if self.instrument.step(elapsed_ms, self.clock.uptime_s, self.faults.mask, work_us):
            self._plan = records.SLEEPING
        self.watch(elapsed_ms, work_us)

    def watch(self, elapsed_ms: int, work_us: int) -> None:
        """A pass's share of detecting, logging and syncing."""
        readings = self.hardware.readings
        gather(
            self.monitor.samples, readings.accel_mg, readings.fsr, int(readings.pressed), work_us
        )
        self._desk.console.poll(elapsed_ms)
        self._look_in_ms -= elapsed_ms
        if self._look_in_ms <= 0:
            self._look_in_ms = LOOK_MS
            self._look()

    def _look(self) -> None:
        hardware, logbook = self.hardware, self._logbook
        self._watchdog.feed()
        hardware.read_battery()
        self.monitor.look(self.supervisor.look())
        logbook.failed_sends = self.instrument.failed_sends
        logbook.keep_up()
        gauge = hardware.gauge
        if self.monitor.fsr.rest != self._fsr_rest or (gauge is not None and gauge.learned_changed):
            self._save_learned()
        if self._desk.reboot_asked:
            self._desk.reboot_when_ready()
        if logbook.flags:
            pattern = indicator.SAFE_MODE
        else:
            percent = hardware.readings.battery_percent
            pattern = indicator.pattern_for(self.faults.mask, percent, logbook.journal.problem)
        if self._young and self._look_at_start():
            pattern = indicator.BLUETOOTH
        indicator.show(hardware.led, pattern, self.clock.now_ms)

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

    def _end_run(self) -> None:
        from tstick_firmware.sign_off import sign_off

        self._logbook.close(self._plan)
        self.instrument.stop()
        sign_off(self.hardware, self._logbook, self._desk, self._watchdog, self._plan)
