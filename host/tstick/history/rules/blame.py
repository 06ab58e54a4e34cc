"""One cause, one failure: which component a symptom is laid to."""

from collections.abc import Sequence
from dataclasses import replace

from tstick.domain.history import Status
from tstick.history.rules.count_once import RECOVERY_HOURS
from tstick.history.rules.glitches import HALTS, SILENCES
from tstick.history.symptoms import Symptom
from tstick_firmware.shared import records

TOGETHER_MS = 2000
FLAT_PERCENT = 5
LOOSE_WIRE_DROPOUTS = 3
LOOSE_WIRE_MOVING_SHARE = 2 / 3
_BLAME_BY_PREFIX = {
    "imu": "imu",
    "magnetometer": "imu",
    "capsense": "capsense",
    "touch": "touchsensor",
    "fsr": "fsr",
    "button": "button",
    "bus": "connectors",
    "gauge": "battery",
    "battery": "battery",
    "loop": "esp32",
}
_GUESSES = {"touch_dead", "button_dead"}


def blame_shared_causes(faults: Sequence[Symptom]) -> list[Symptom]:
    """Blame each fault's own part, or the wiring if chips fell silent together or with motion."""
    own = [_BLAME_BY_PREFIX[fault.name.partition("_")[0]] for fault in faults]
    blame = list(own)
    silences = [index for index, fault in enumerate(faults) if fault.name in SILENCES]
    for position, first in enumerate(silences):
        for later in range(position + 1, len(silences)):
            second = silences[later]
            one, other = faults[first].start, faults[second].start
            if one.segment != other.segment or other.uptime_ms - one.uptime_ms > TOGETHER_MS:
                break
            if own[first] != own[second]:
                blame[first] = blame[second] = "connectors"
    for chip in {own[index] for index in silences}:
        for spell in _spells([index for index in silences if own[index] == chip], faults):
            dropouts = sum(faults[index].occurrences for index in spell)
            moving = sum(faults[index].moving_occurrences for index in spell)
            if moving >= max(LOOSE_WIRE_DROPOUTS, LOOSE_WIRE_MOVING_SHARE * dropouts):
                for index in spell:
                    blame[index] = "connectors"
    return [
        replace(fault, component=component, status=_first_status(fault))
        for fault, component in zip(faults, blame, strict=True)
    ]


def _spells(indices: Sequence[int], faults: Sequence[Symptom]) -> list[list[int]]:
    spells: list[list[int]] = []
    for index in indices:
        if spells and faults[index].start.hours - faults[spells[-1][-1]].end.hours < RECOVERY_HOURS:
            spells[-1].append(index)
        else:
            spells.append([index])
    return spells


def _first_status(fault: Symptom) -> Status:
    return "suspected" if fault.name in _GUESSES or fault.flags & records.SUSPECTED else "counted"


def blame_ending(ending: Symptom, faults: Sequence[Symptom]) -> Symptom | None:
    """None for a flat battery, which is no part's fault."""
    if ending.name in HALTS:
        return replace(ending, component="esp32")
    if ending.battery_percent <= FLAT_PERCENT:
        return None
    bad_cell = any(
        fault.name in ("battery_missing", "battery_failed")
        and fault.start <= ending.start <= fault.end
        for fault in faults
    )
    sagged = ending.name == "brown_out" and not ending.flags & records.MOVING
    return replace(ending, component="battery" if bad_cell or sagged else "connectors")
