"""All the detectors that need only readings, run ten times a second."""

from tstick_firmware.detectors.battery import BatteryDetector
from tstick_firmware.detectors.button import ButtonDetector
from tstick_firmware.detectors.faults import mask_of
from tstick_firmware.detectors.fsr import FsrDetector
from tstick_firmware.detectors.motion import MotionDetector
from tstick_firmware.detectors.pace import SLOW_US, PaceDetector
from tstick_firmware.detectors.samples import ALL_LONGEST_US, EDGES, new_samples, start_again
from tstick_firmware.detectors.touch import TouchDetector
from tstick_firmware.shared import records
from tstick_firmware.shared.native import TYPE_CHECKING, const, resumable

if TYPE_CHECKING:
    from array import array
    from collections.abc import Generator

    from tstick_firmware.detectors.faults import Faults
    from tstick_firmware.shared.readings import Readings

LOOK_MS = const(100)

_HANDLED_MS = const(300_000)
_BATTERY_MS = const(300)
_NO_MOTION = mask_of("imu_absent", "imu_frozen", "imu_range", "bus_down")
_NO_TOUCH = mask_of("capsense_absent", "capsense_frozen", "capsense_range", "bus_down")


class Monitor:
    """Its owner calls `samples.gather(monitor.samples, ...)` each pass and `look` each LOOK_MS."""

    def __init__(
        self, faults: "Faults", readings: "Readings", settings: dict, fsr_rest: "int | None" = None
    ) -> None:
        self.faults = faults
        self.readings = readings
        self.samples = samples = new_samples()
        self.motion = MotionDetector(faults, readings, samples)
        self.touch = TouchDetector(faults, readings, settings["touch_stuck_s"])
        self.fsr = FsrDetector(faults, readings, samples, self.touch, settings, fsr_rest)
        self.button = ButtonDetector(
            faults, readings, samples, self.touch, settings["button_stuck_s"]
        )
        self.battery = BatteryDetector(faults, readings)
        self.pace = PaceDetector(faults, samples)
        # The loop calls this in place of `look`, and saves a call.
        self.take_look = resumable(self._looks(faults, readings, samples))

    def look(self, touch_working: bool = True) -> None:
        """Advance the clock's totals and run every detector. Allocates only for a fault."""
        self.take_look(touch_working)

    def heartbeat(self, failed_sends: int = 0, flags: int = 0) -> tuple:
        """A HEARTBEAT record's body."""
        return (
            self.motion.shakes,
            self.motion.jabs,
            self.button.presses,
            failed_sends,
            min(self.motion.peak_mg(), 0xFFFF),
            self.pace.loop_hz(),
            min(self.samples[ALL_LONGEST_US] // 1000, 0xFFFF),
            min(self.readings.battery_mv, 0xFFFF),
            self.readings.battery_percent,
            self.faults.flags | flags,
        )

    def start_again(self) -> None:
        """Forget the peak, the rate and the stall, which a heartbeat has now recorded."""
        self.motion.start_again()
        self.pace.start_again()

    def _looks(
        self, faults: "Faults", readings: "Readings", samples: "array"
    ) -> "Generator[None, bool, None]":
        motion, touch, fsr, settle = self.motion, self.touch, self.fsr, faults.clock.settle
        look_at_motion, look_at_touch, look_at_fsr = motion.look, touch.look, fsr.look
        look_at_button, next_window = self.button.look, start_again
        pressing = slowing = False
        in_use, moving = records.HANDLED, records.MOVING
        idle_ms, battery_ms, charging = _HANDLED_MS, 0, 0
        while True:
            touch_working = yield
            elapsed_ms = settle(faults.flags & in_use != 0)
            handled = look_at_motion(elapsed_ms)
            if not touch_working:
                touch.skip()
            elif look_at_touch(elapsed_ms):
                handled = True
            look_at_fsr(elapsed_ms)
            if pressing or samples[EDGES]:
                pressing = look_at_button(elapsed_ms)
            mean_us = next_window(samples)
            if mean_us > SLOW_US or (slowing and mean_us):
                slowing = self.pace.slow.observe(mean_us > SLOW_US, mean_us // 1000)
            battery_ms += elapsed_ms
            if battery_ms >= _BATTERY_MS:
                self.battery.look(battery_ms)
                battery_ms, charging = 0, records.CHARGING if self.battery.plugged_in else 0

            if not handled:
                blind = faults.mask & _NO_MOTION and faults.mask & _NO_TOUCH
                # A still grip changes nothing, and a channel may be stuck on; pressure settles it.
                handled = blind or (faults.touched > 0 and fsr.is_pressed(readings.fsr))
            if handled:
                idle_ms = 0
            elif idle_ms < _HANDLED_MS:
                idle_ms += elapsed_ms
            flags = charging | (moving if motion.shaken else 0)
            faults.flags = flags | in_use if idle_ms < _HANDLED_MS else flags
            if faults.waiting:
                faults.log_lasting()
