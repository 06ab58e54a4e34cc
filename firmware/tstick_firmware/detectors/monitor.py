"""All the detectors that need only readings, run ten times a second."""

from tstick_firmware import records
from tstick_firmware.detectors.battery import BatteryDetector
from tstick_firmware.detectors.button import ButtonDetector
from tstick_firmware.detectors.faults import mask_of
from tstick_firmware.detectors.fsr import FsrDetector
from tstick_firmware.detectors.motion import MotionDetector
from tstick_firmware.detectors.pace import PaceDetector
from tstick_firmware.detectors.samples import (
    FSR_BEFORE_RAIL,
    PEAK_SQUARED,
    new_samples,
    start_again,
)
from tstick_firmware.detectors.touch import TouchDetector
from tstick_firmware.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tstick_firmware.detectors.faults import Faults
    from tstick_firmware.readings import Readings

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
        self.samples = new_samples()
        self.motion = MotionDetector(readings)
        self.touch = TouchDetector(faults, readings, settings["touch_stuck_s"])
        self.fsr = FsrDetector(faults, settings, fsr_rest)
        self.button = ButtonDetector(faults, settings["button_stuck_s"])
        self.battery = BatteryDetector(faults, readings)
        self.pace = PaceDetector(faults)
        self._idle_ms = _HANDLED_MS
        self._battery_ms = 0

    def look(self, touch_working: bool = True) -> None:
        """Advance the clock's totals and run every detector. Allocates only for a fault."""
        faults, readings, samples = self.faults, self.readings, self.samples
        touch, fsr = self.touch, self.fsr
        elapsed_ms = faults.clock.settle(faults.flags & records.HANDLED != 0)

        handled = self.motion.look(elapsed_ms, samples[PEAK_SQUARED])
        if touch_working and touch.look(elapsed_ms, fsr.squeezed):
            handled = True
        played_ms = touch.played_ms if touch_working else 0
        untouched = touch_working and not touch.touched
        fsr.look(readings.fsr, samples[FSR_BEFORE_RAIL], elapsed_ms, played_ms, untouched)
        self.button.look(readings.pressed, samples, elapsed_ms)
        self.pace.look(samples)
        start_again(samples)
        self._battery_ms += elapsed_ms
        if self._battery_ms >= _BATTERY_MS:
            self.battery.look(self._battery_ms)
            self._battery_ms = 0

        blind = faults.mask & _NO_MOTION and faults.mask & _NO_TOUCH
        # A still grip changes nothing, and channels that are on may be stuck; pressure settles it.
        gripped = not handled and touch.touched and fsr.is_pressed(readings.fsr)
        if handled or blind or gripped:
            self._idle_ms = 0
        elif self._idle_ms < _HANDLED_MS:
            self._idle_ms += elapsed_ms
        faults.flags = (
            (records.HANDLED if self._idle_ms < _HANDLED_MS else 0)
            | (records.MOVING if self.motion.shaken else 0)
            | (records.CHARGING if self.battery.plugged_in else 0)
        )
        if faults.waiting:
            faults.log_lasting()

    def heartbeat(self, failed_sends: int = 0, flags: int = 0) -> tuple:
        """A HEARTBEAT record's body."""
        return (
            self.motion.shakes,
            self.motion.jabs,
            self.button.presses,
            failed_sends,
            min(self.motion.peak_mg(), 0xFFFF),
            self.pace.loop_hz(),
            min(self.pace.longest_stall_ms, 0xFFFF),
            min(self.readings.battery_mv, 0xFFFF),
            self.readings.battery_percent,
            self.faults.flags | flags,
        )

    def start_again(self) -> None:
        """Forget the peak, the rate and the stall, which a heartbeat has now recorded."""
        self.motion.start_again()
        self.pace.start_again()
