"""How the last run ended, from the chip's reset cause and that run's last heartbeat."""

import machine

from tstick_firmware.detectors.battery import FLAT_MV, FLAT_PERCENT
from tstick_firmware.shared import records
from tstick_firmware.shared.native import const

# Each module's RTC_CNTL_RESET_STATE_REG. `reset_cause` alone reports a brown-out as a power-on.
_RESET_STATE = {"esp32": 0x3FF48034, "esp32s3": 0x60008038}
_POWER_ON = const(0x01)
_RTC_WATCHDOG = const(0x10)
_BY_USB = (0x15, 0x16)
_POWER_GLITCH = const(0x17)


def reset_code(module: str) -> int:
    """The chip's own reason for the reset, or 0 if that is not to be had."""
    if module not in _RESET_STATE or machine.reset_cause() == machine.SOFT_RESET:
        return 0
    return machine.mem32[_RESET_STATE[module]] & 0x3F


def ending(
    cause: int,
    code: int,
    memory_kept: bool,
    flags: int,
    percent: int,
    power_switch: bool,
    millivolts: int = 0,
) -> str:
    """One of `records.ENDINGS`. `flags` and the battery are from the run's last heartbeat."""
    # A plan is on flash, so it holds even if the cell ran flat or a port was opened afterwards.
    if flags & records.SLEEPING or cause == machine.DEEPSLEEP_RESET:
        return "sleep"
    if flags & records.RESETTING or cause == machine.SOFT_RESET or code in _BY_USB:
        return "reset"
    if cause == machine.HARD_RESET:
        return "crash" if memory_kept else "unknown"
    if cause == machine.WDT_RESET:
        # Early ESP32 silicon can end a power-on this way, and then the RTC's memory is blank.
        if memory_kept or code != _RTC_WATCHDOG:
            return "watchdog"
        code = _POWER_ON
    elif cause != machine.PWRON_RESET and code != _POWER_GLITCH:
        return "unknown"

    plugged_in = flags & records.CHARGING
    # A gauge can be far out. With no percentage, the voltage is an uncalibrated ADC's.
    run_down = 0 < millivolts <= FLAT_MV and percent != records.UNKNOWN_PERCENT
    if (run_down or percent <= FLAT_PERCENT) and not plugged_in:
        return "flat_battery"
    if code not in (0, _POWER_ON):
        return "brown_out" if percent != records.UNKNOWN_PERCENT else "unknown"
    if power_switch:
        return "switch_off"
    # On USB power this is as likely the EN pin, which opening a port can pull.
    return "unknown" if plugged_in or percent == records.UNKNOWN_PERCENT else "power_loss"
