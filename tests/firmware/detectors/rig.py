"""Runs the detectors under CPython on readings that a test sets by hand."""

import math

from tstick.domain.events import FaultStart, decode
from tstick_firmware.shared import records, settings


def starts(rig):
    """Each fault that was logged, and whether as a guess."""
    return [(one.fault, bool(one.flags & records.SUSPECTED)) for one in rig.of(FaultStart)]


def brushing(rig, held=(), dead=()):
    """One finger goes to and fro over the upper 20 channels."""

    def each(seconds):
        first = 10 + int(4 * seconds) % 19
        rig.touch(*{first, first + 1, *held} - set(dead))

    return each


def in_hand(rig, also=None):
    """The stick sways."""

    def each(seconds):
        rig.readings.accel_mg[0] = int(500 * math.sin(seconds))
        if also:
            also(seconds)

    return each


class Rig:
    """A stick at rest with a half-full cell. Its clock starts just before the ticks wrap."""

    def __init__(self, fsr_rest=1900):
        # Imported here, so that a test can have them checked for wide integers.
        from tstick_firmware.detectors.faults import Faults
        from tstick_firmware.detectors.monitor import Monitor
        from tstick_firmware.detectors.samples import gather
        from tstick_firmware.shared.clock import TICKS_MASK, Clock
        from tstick_firmware.shared.readings import Readings

        self.events = []
        self.clock = Clock(TICKS_MASK - 700)
        self.faults = Faults(self.clock, self._write)
        self.readings = readings = Readings(30, 511)
        readings.accel_mg[2], readings.fsr = 1000, fsr_rest or 0
        readings.battery_mv, readings.battery_percent = 3830, 50
        self.monitor = Monitor(self.faults, readings, settings.DEFAULTS, fsr_rest)
        self._mask, self._gather = TICKS_MASK, gather

    def run(self, seconds, each=None, step_ms=100, work_us=2000):
        """`each(seconds)` sets the readings before a pass."""
        readings = self.readings
        for at_ms in range(step_ms, round(1000 * seconds) + 1, step_ms):
            self.clock.now_ms = (self.clock.now_ms + step_ms) & self._mask
            if each:
                each(at_ms / 1000)
            samples = self.monitor.samples
            self._gather(samples, readings.accel_mg, readings.fsr, readings.pressed, work_us)
            if step_ms >= 100 or at_ms % 100 == 0:
                self.monitor.look()

    def touch(self, *channels):
        for channel in range(len(self.readings.touch)):
            self.readings.touch[channel] = 300 * (channel in channels)

    def of(self, event_type):
        return [event for event in self.events if type(event) is event_type]

    def _write(self, kind, body, tail):
        raw = records.pack(kind, len(self.events), self.clock.stamp(), body, tail)
        self.events.append(decode(raw))
