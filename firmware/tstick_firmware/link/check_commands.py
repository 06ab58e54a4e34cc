"""The USB commands with which `tstick check` watches and calibrates the running instrument."""

from tstick_firmware.detectors.samples import ALL_PASSES, FSR_RAIL, PASSES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from tstick_firmware.detectors.monitor import Monitor
    from tstick_firmware.shared.failed_calls import FailedCalls


def check_commands(monitor: "Monitor", calls: "FailedCalls") -> "dict[str, Callable]":
    def live() -> dict:
        readings = monitor.readings
        return {
            "uptime_ms": monitor.faults.clock.uptime_ms(),
            "passes": monitor.samples[ALL_PASSES] + monitor.samples[PASSES],
            "accel_mg": list(readings.accel_mg),
            "gyro_mdps": list(readings.gyro_mdps),
            "touch": list(readings.touch),
            "fsr": readings.fsr,
            "pressed": readings.pressed,
            "presses": monitor.button.presses,
            "bursts": monitor.motion.shakes + monitor.motion.jabs,
            "battery_percent": readings.battery_percent,
            "battery_left_s": readings.battery_left_s,
            "faults": monitor.faults.present(),
            "failed_calls": calls.present,
        }

    def set_fsr_rest(level: int) -> None:
        if type(level) is not int or not 0 <= level < FSR_RAIL:
            raise ValueError("the rest level must be a whole number from 0 to %d" % (FSR_RAIL - 1))
        monitor.fsr.calibrate(level)

    return {"live": live, "set_fsr_rest": set_fsr_rest}
