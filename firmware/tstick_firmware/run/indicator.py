"""What the LED says. Each pattern is 16 steps of 128 ms."""

from tstick_firmware.detectors.faults import mask_of
from tstick_firmware.drivers.led import FAULT, HEALTHY, OFF
from tstick_firmware.shared.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from tstick_firmware.drivers.led import Led

_WARNING_COLOUR = const(0x10000)

WELL = const(0xFFFF)
LOW_BATTERY = const(0x00FF)
BLUETOOTH = const(0x0005)
FAULTY = const(_WARNING_COLOUR | 0x3333)
SAFE_MODE = const(_WARNING_COLOUR | 0x0015)

_LOW_PERCENT = const(15)
_WARNINGS = mask_of("fsr_drift", "battery_sag", "battery_worn")


def pattern_for(faults: int, battery_percent: int, log_problem: str) -> int:
    """The pattern of a stick that is being played. A slow warning can wait for the next sync."""
    if faults & ~_WARNINGS or log_problem:
        return FAULTY
    return LOW_BATTERY if battery_percent <= _LOW_PERCENT else WELL


def show(led: "Led", pattern: int, now_ms: int) -> None:
    """Every pattern also differs in rhythm, for a board with one plain LED."""
    colour = FAULT if pattern & _WARNING_COLOUR else HEALTHY
    led.show(colour if pattern >> (now_ms >> 7 & 15) & 1 else OFF)
