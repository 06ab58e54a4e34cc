"""Sum up each run from its heartbeats and battery records."""

from tstick.domain.events import Battery, Heartbeat
from tstick.domain.history import BatterySample, Run
from tstick.history.rules.flat_cells import percent_when_empty, ran_flat
from tstick.history.timeline import Place, Timeline
from tstick_firmware.shared import records


def run_of(timeline: Timeline, index: int, interrupted: bool) -> Run:
    segment = timeline.segments[index]
    began_hours, ended_hours = timeline.hours_of(index)
    beats = [event for event in segment.events if type(event) is Heartbeat]
    last = beats[-1] if beats else Heartbeat(segment.last)
    peak_mg = longest_stall_ms = all_hz = rated = discharge_ms = used_percent = 0
    charging, unknown = records.CHARGING, records.UNKNOWN_PERCENT
    before_ms, before_percent = 0, unknown
    # One plain pass: this is the innermost loop of deriving a history.
    for beat in beats:
        if beat.peak_mg > peak_mg:
            peak_mg = beat.peak_mg
        if beat.longest_stall_ms > longest_stall_ms:
            longest_stall_ms = beat.longest_stall_ms
        if loop_hz := beat.loop_hz:
            all_hz += loop_hz
            rated += 1
        uptime_ms = beat.at.uptime_ms
        percent = unknown if beat.flags & charging else beat.battery_percent
        if percent != unknown and before_percent != unknown:
            discharge_ms += uptime_ms - before_ms
            used_percent += before_percent - percent
        before_ms, before_percent = uptime_ms, percent
    flat = ran_flat(segment)
    return Run(
        number=segment.first.run,
        at_hours=began_hours,
        use_hours=ended_hours - began_hours,
        powered_hours=max(0, segment.last.powered_s - segment.first.powered_s) / 3600,
        ending="flat_battery" if flat else _ending(timeline, index),
        began=timeline.period(Place(index, segment.first.uptime_ms, began_hours)),
        interrupted=interrupted,
        shakes=last.shakes,
        jabs=last.jabs,
        presses=last.presses,
        peak_g=peak_mg / 1000,
        loop_hz=all_hz / rated if rated else 0.0,
        longest_stall_ms=longest_stall_ms,
        battery_hours=discharge_ms / 3_600_000,
        battery_used_percent=max(0, used_percent),
        gauge_percent_when_flat=percent_when_empty(segment) if flat else None,
    )


def _ending(timeline: Timeline, index: int) -> str | None:
    """None while a later sync can still tell. Listening on after a sync ends no run."""
    if boot := timeline.segments[index].next_boot:
        return boot.ending
    own = timeline.segments[index].log.source.origin == "stick"
    later = (timeline.segments[after] for after in range(index + 1, len(timeline.segments)))
    return "unknown" if any(not own or one.log.source.origin == "stick" for one in later) else None


def battery_samples_of(timeline: Timeline) -> list[BatterySample]:
    """Each run's last reading from a fuel gauge."""
    samples = []
    for index, segment in enumerate(timeline.segments):
        gauged = (e for e in reversed(segment.incidents) if type(e) is Battery and e.full_mah)
        if cell := next(gauged, None):
            place = timeline.place(index, cell.at.uptime_ms)
            cycles, when = cell.centicycles / 100, timeline.period(place)
            samples.append(BatterySample(place.hours, cell.full_mah, cell.design_mah, cycles, when))
    return samples


def last_battery_percent(timeline: Timeline) -> int | None:
    for segment in reversed(timeline.segments):
        for event in reversed(segment.events):
            if type(event) is Heartbeat and event.battery_percent != records.UNKNOWN_PERCENT:
                return event.battery_percent
            if type(event) is Battery and event.percent != records.UNKNOWN_PERCENT:
                return event.percent
    return None
