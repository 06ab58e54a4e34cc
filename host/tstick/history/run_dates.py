"""When each run can have been played, which only syncs tell."""

from bisect import bisect_left
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

from tstick.domain.days import bounds, local_day
from tstick.history.paper_hours import Stint
from tstick.history.segments import Segment, boot_time

LONG_AGO = datetime(1900, 1, 1, tzinfo=UTC)
FAR_AHEAD = datetime(9000, 1, 1, tzinfo=UTC)

_LEAST_UNDATED = timedelta(days=30)
_MOST_UNDATED_HOURS = 1000
_UNDATED_HOURS_A_WEEK = 2
"""No record says when a log began. So slow a pace errs towards counting an early entry."""


def time_to_play(hours: float) -> timedelta:
    """How long use with no known start is taken to have gone on."""
    weeks = min(hours, _MOST_UNDATED_HOURS) / _UNDATED_HOURS_A_WEEK
    return max(_LEAST_UNDATED, timedelta(weeks=weeks))


def dated_runs(segments: Sequence[Segment]) -> list[Stint]:
    """Each run's use, with the earliest that it can have begun and the latest it can have ended."""
    by_log: dict[str, list[int]] = {}
    for index, segment in enumerate(segments):
        by_log.setdefault(segment.log.source.log_id, []).append(index)
    dated: dict[int, Stint] = {}
    for indices in by_log.values():
        dated.update(zip(indices, _dated([segments[i] for i in indices]), strict=True))
    return [dated[index] for index in range(len(segments))]


def _dated(segments: Sequence[Segment]) -> list[Stint]:
    seen = sorted(segments[0].log.sightings, key=lambda one: (one.run, one.uptime_ms))
    runs_seen = [one.run for one in seen]
    hours = [(one.unseen_use_s + one.use_s) / 3600 for one in segments]
    if not seen:
        return [Stint(LONG_AGO, FAR_AHEAD, use) for use in hours]
    undated = sum(
        use for use, one in zip(hours, segments, strict=True) if one.first.run < seen[0].run
    )
    stints = []
    for segment, use in zip(segments, hours, strict=True):
        after = bisect_left(runs_seen, segment.first.run)
        first = seen[after - 1].when if after else seen[0].when - time_to_play(undated)
        last = seen[after].when if after < len(seen) else FAR_AHEAD
        if segment.sightings:
            booted = boot_time(segment.sightings[0])
            last = booted + timedelta(milliseconds=segment.last.uptime_ms)
            if not segment.unseen_use_s:
                first = booted + timedelta(milliseconds=segment.first.uptime_ms)
        if segment.log.source.origin == "listen" and segment.sightings:
            last = bounds(local_day(last))[1]  # Playing entered that evening may be this run.
        stints.append(Stint(min(first, last), max(first, last), use))
    return stints
