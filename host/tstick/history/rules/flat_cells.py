"""A cell's voltage says that it ran flat, whatever its gauge showed."""

from tstick.domain.events import Heartbeat
from tstick.history.segments import Segment
from tstick_firmware.detectors.battery import FAILED_MV, FLAT_MV
from tstick_firmware.shared import records

EMPTY_MV = 3200
"""Recorded cells had about three minutes left here."""
_SUDDEN = ("power_loss", "brown_out", "unknown")
_RECENT_MS = 360_000  # a full log drops old heartbeats


def ran_flat(segment: Segment) -> bool:
    """Whether the run's ending is a flat battery. A stream says nothing of its own ending."""
    ending = segment.next_boot.ending if segment.next_boot else None
    if segment.log.source.origin == "listen" and ending in (None, "unknown"):
        return _last_beat_under(EMPTY_MV, segment) is not None
    if ending in _SUDDEN:
        return _last_beat_under(FLAT_MV, segment) is not None
    return ending == "flat_battery"


def percent_when_empty(segment: Segment) -> int | None:
    """What the gauge showed, if the run ended with nothing left in the cell."""
    beat = _last_beat_under(EMPTY_MV, segment)
    return beat.battery_percent if beat else None


def _last_beat_under(millivolts: int, segment: Segment) -> Heartbeat | None:
    beat = next((event for event in reversed(segment.events) if type(event) is Heartbeat), None)
    if beat is None or segment.last.uptime_ms - beat.at.uptime_ms > _RECENT_MS:
        return None
    # With no percentage the voltage is an uncalibrated ADC's.
    known = beat.battery_mv >= FAILED_MV and beat.battery_percent != records.UNKNOWN_PERCENT
    on_battery = not beat.flags & records.CHARGING
    return beat if known and on_battery and beat.battery_mv <= millivolts else None
