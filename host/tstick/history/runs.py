"""Sum up each run from its heartbeats and battery records."""

from itertools import pairwise

from tstick.domain.events import Battery, Heartbeat
from tstick.domain.history import BatterySample, Run
from tstick.history.timeline import POWER_OFF, Timeline
from tstick_firmware import records


def run_of(timeline: Timeline, index: int, interrupted: bool) -> Run:
    segment = timeline.segments[index]
    began = timeline.place(index, segment.first.uptime_ms)
    beats = segment.beats
    last = beats[-1] if beats else Heartbeat(segment.last)
    rates = [beat.loop_hz for beat in beats if beat.loop_hz]
    discharge = [
        (after.at.uptime_ms - before.at.uptime_ms, before.battery_percent - after.battery_percent)
        for before, after in pairwise(beats)
        if not (before.flags | after.flags) & records.CHARGING
        and records.UNKNOWN_PERCENT not in (before.battery_percent, after.battery_percent)
    ]
    return Run(
        number=segment.first.run,
        at_hours=began.hours,
        use_hours=timeline.place(index, POWER_OFF).hours - began.hours,
        powered_hours=max(0, segment.last.powered_s - segment.first.powered_s) / 3600,
        ending=segment.next_boot.ending if segment.next_boot else _unseen_ending(timeline, index),
        began=timeline.period(began),
        interrupted=interrupted,
        shakes=last.shakes,
        jabs=last.jabs,
        presses=last.presses,
        peak_g=max((beat.peak_mg for beat in beats), default=0) / 1000,
        loop_hz=sum(rates) / len(rates) if rates else 0.0,
        longest_stall_ms=max((beat.longest_stall_ms for beat in beats), default=0),
        battery_hours=sum(elapsed_ms for elapsed_ms, _ in discharge) / 3_600_000,
        battery_used_percent=max(0, sum(percent for _, percent in discharge)),
    )


def _unseen_ending(timeline: Timeline, index: int) -> str | None:
    return None if index == len(timeline.segments) - 1 else "unknown"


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
