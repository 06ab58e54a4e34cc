"""Glitch or failure: how long a fault lasted, and whether its kind can be a failure."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from tstick.history.symptoms import Symptom
from tstick_firmware.shared import records

GLITCH_MS = 2000
_WARNINGS = {
    "imu_reset",
    "capsense_reset",
    "fsr_drift",
    "battery_sag",
    "battery_worn",
    "battery_hot",
}
SILENCES = {"imu_absent", "magnetometer_absent", "capsense_absent", "gauge_absent", "bus_down"}
HALTS = {"crash", "watchdog"}
POWER_FAULTS = {"power_loss", "brown_out"}
# What a hand, a stand or a bag can cause, and so the longest guess that its end takes back.
_HELD = ("touch_stuck", "fsr_short", "fsr_open", "button_stuck", "capsense_frozen")
_TAKEN_BACK_MS = dict.fromkeys(_HELD, inf) | {"touch_dead": 1_800_000}


def redetection_hours(fault: str) -> float:
    """How much use a stick may need after a boot to see a standing fault again."""
    at_once = fault in SILENCES or fault.startswith(("imu", "capsense"))
    return 30 / 3600 if at_once else 0.5


def join_across_runs(faults: Sequence[Symptom]) -> list[Symptom]:
    """A fault that was there at power-off and is there again after the boot never cleared."""
    joined: list[Symptom] = []
    latest: dict[tuple[str, int], int] = {}
    for fault in faults:
        index = latest.get((fault.name, fault.unit))
        before = None if index is None else joined[index]
        if (
            index is not None
            and before is not None
            and before.lasted_to_power_off
            and before.end < fault.start
            and (fault.from_boot or fault.name in _WARNINGS)
            and fault.start.hours - before.end.hours <= redetection_hours(fault.name)
        ):
            joined[index] = replace(
                before,
                end=fault.end,
                duration_ms=max(GLITCH_MS + 1, before.duration_ms + fault.duration_ms),
                flags=before.flags & (fault.flags | ~records.SUSPECTED),
                channels=tuple(sorted({*before.channels, *fault.channels})),
            )
        else:
            latest[fault.name, fault.unit] = len(joined)
            joined.append(fault)
    return joined


def is_taken_back(symptom: Symptom) -> bool:
    """A guess that ended unproved: whatever held the part has let go."""
    guess = symptom.flags & records.SUSPECTED and not symptom.lasted_to_power_off
    return bool(guess) and symptom.duration_ms < _TAKEN_BACK_MS.get(symptom.name, 0)


def is_failure(symptom: Symptom) -> bool:
    if symptom.name in records.FAULTS:
        return symptom.name not in _WARNINGS and symptom.duration_ms > GLITCH_MS
    return symptom.name in HALTS or bool(symptom.flags & records.HANDLED)
