"""Cut one stick's logs into runs, and put them in order with no hour in two of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from itertools import groupby
from operator import attrgetter

from tstick.domain.events import Boot, Event, Heard, Heartbeat, Stamp
from tstick.domain.evidence import Log, Sighting

_LONG_AGO = datetime.min.replace(tzinfo=UTC)


@dataclass(slots=True)
class Segment:
    """One run of one log."""

    log: Log
    events: Sequence[Event]
    sightings: list[Sighting]
    began_by: datetime
    """The latest moment at which the run can have begun."""
    next_boot: Boot | None = None
    unseen_use_s: int = 0
    """Use in the runs just before this one whose records are gone. The totals still count it."""
    unseen_powered_s: int = 0
    first: Stamp = field(init=False)
    last: Stamp = field(init=False)
    incidents: list[Event] = field(init=False)
    """Every event but the heartbeats."""

    def __post_init__(self) -> None:
        self.last = self.events[-1].at
        self.keep(self.events)

    @property
    def use_s(self) -> int:
        return max(0, self.last.use_s - self.first.use_s)

    def keep(self, events: Sequence[Event]) -> None:
        """Hold only these, which are the last of its events."""
        self.events = events
        self.incidents = [event for event in events if type(event) is not Heartbeat]
        self.first = events[0].at if events else self.last

    def end_before(self, boot: Boot) -> None:
        """The next boot's totals give the run's end even if its heartbeats are gone."""
        self.next_boot = boot
        seq, run, uptime_ms, powered_s, use_s = self.last
        extra_s = max(0, boot.at.powered_s - boot.at.uptime_ms // 1000 - powered_s)
        self.last = Stamp(
            seq, run, uptime_ms + extra_s * 1000, powered_s + extra_s, max(use_s, boot.at.use_s)
        )


def segments_of(logs: Sequence[Log]) -> list[Segment]:
    """Every run, oldest first. Where a stick's own log and `listen` overlap, its own log holds."""
    segments: list[Segment] = []
    for log in logs:
        segments += _split(log, segments[-1].began_by if segments else _LONG_AGO)
    segments.sort(key=lambda segment: segment.began_by)

    own_ends = {segment.log.source.log_id: segment.last for segment in segments}
    heard_until: dict[str, datetime] = {}
    for segment in segments:
        if segment.log.source.origin == "listen":
            _drop_what_the_stick_logged(segment, own_ends)
            _drop_what_another_listener_heard(segment, heard_until)
    return [segment for segment in segments if segment.events]


def _split(log: Log, fallback: datetime) -> list[Segment]:
    by_run: dict[int, list[Sighting]] = {}
    for sighting in log.sightings:
        by_run.setdefault(sighting.run, []).append(sighting)
    runs_seen = sorted(by_run, reverse=True)
    began_by = log.sightings[0].when if log.sightings else fallback
    segments: list[Segment] = []
    for run, group in groupby(log.events, key=attrgetter("at.run")):
        while runs_seen and runs_seen[-1] < run:
            runs_seen.pop()
        if runs_seen:
            began_by = boot_time(by_run[runs_seen[-1]][0])
        if segments:  # A wrong laptop clock must not reorder a log.
            began_by = max(began_by, segments[-1].began_by)
        segment = Segment(log, list(group), by_run.get(run, []), began_by)
        opening, before = segment.events[0], segments[-1] if segments else None
        if before and isinstance(opening, Boot) and before.first.run + 1 == run:
            before.end_before(opening)
        elif log.source.origin == "stick":
            use_s, powered_s = (before.last.use_s, before.last.powered_s) if before else (0, 0)
            segment.unseen_use_s = max(0, opening.at.use_s - use_s)
            segment.unseen_powered_s = max(0, opening.at.powered_s - powered_s)
        segments.append(segment)
    return segments


def boot_time(sighting: Sighting) -> datetime:
    return sighting.when - timedelta(milliseconds=sighting.uptime_ms)


def _drop_what_the_stick_logged(segment: Segment, own_ends: dict[str, Stamp]) -> None:
    heard = next((event for event in segment.events if isinstance(event, Heard)), None)
    own_end = own_ends.get(heard.log_id.hex()) if heard else None
    if heard is None or own_end is None or own_end.run < heard.run:
        return
    if own_end.run > heard.run:
        segment.keep([])
    else:
        _keep_from(segment, heard.at.uptime_ms + own_end.uptime_ms - heard.uptime_s * 1000)


def _drop_what_another_listener_heard(segment: Segment, heard_until: dict[str, datetime]) -> None:
    if not segment.sightings or not segment.events:
        return
    log_id, zero = segment.log.source.log_id, boot_time(segment.sightings[0])
    others = [until for other, until in heard_until.items() if other != log_id]
    heard_until[log_id] = zero + timedelta(milliseconds=segment.last.uptime_ms)
    if others:
        _keep_from(segment, (max(others) - zero) / timedelta(milliseconds=1))


def _keep_from(segment: Segment, uptime_ms: float) -> None:
    segment.keep([event for event in segment.events if event.at.uptime_ms >= uptime_ms])
