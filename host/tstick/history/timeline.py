"""One axis for a stick's whole life, on which records, calendar times and entries can meet."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from operator import attrgetter, itemgetter
from typing import NamedTuple

from tstick.domain.evidence import Log
from tstick.domain.history import Period
from tstick.history.segments import segments_of

POWER_OFF = math.inf
"""The uptime that stands for the pause between a run and the next."""

_UPTIME_MS = attrgetter("at.uptime_ms")
_HOUR = timedelta(hours=1)
_AT_A_SYNC = timedelta(days=1)
"""An entry this close to a sync was made with the stick on the bench."""
_LEAST_BEFORE_FIRST_SYNC = timedelta(days=30)
_MOST_UNSYNCED_USE = timedelta(hours=1000)
_SHARE_IN_USE = 2 / (7 * 24)
"""No record says when a log began. Two hours a week errs towards counting an early entry."""


class Place(NamedTuple):
    """A point in a stick's life. Places sort by run and uptime; many share their use `hours`."""

    segment: int
    uptime_ms: float
    hours: float
    turn: float = 0
    """Orders the entries that no record lies between."""


START = Place(-1, POWER_OFF, 0.0)


class Window(NamedTuple):
    """Where an entry can lie: after `earliest`, before `latest`, and for all we know at `best`."""

    earliest: Place
    best: Place
    latest: Place
    most_hours: float = math.inf
    """The use hours if the stick had been played without a break since the sync before."""


def bounds(when: date) -> tuple[datetime, datetime]:
    """The first and last moment of a day in local time, or an exact moment twice."""
    if isinstance(when, datetime):
        return when, when
    return datetime.combine(when, time.min).astimezone(), datetime.combine(
        when, time.max
    ).astimezone()


class Timeline:
    """A stick's runs in order, with the use hours and calendar time of any point in them."""

    def __init__(self, logs: Sequence[Log]) -> None:
        self.segments = segments_of(logs)
        self._began_s: list[int] = []
        use_s = powered_s = 0
        for segment in self.segments:
            use_s += segment.unseen_use_s
            self._began_s.append(use_s)
            first, last = segment.first, segment.last
            use_s += max(0, last.use_s - first.use_s)
            powered_s += segment.unseen_powered_s + max(0, last.powered_s - first.powered_s)
        self.powered_hours = powered_s / 3600
        self.end = Place(len(self.segments) - 1, POWER_OFF, use_s / 3600, turn=math.inf)
        self._marks = sorted(
            (self.place(index, sighting.uptime_ms), sighting.when)
            for index, segment in enumerate(self.segments)
            for sighting in segment.sightings
        )
        self._marks_by_time = sorted(self._marks, key=itemgetter(1))

    def place(self, index: int, uptime_ms: float) -> Place:
        """The place of an uptime in a run. Use is interpolated between records."""
        segment = self.segments[index]
        events = segment.events
        if uptime_ms > segment.last.uptime_ms:
            return Place(index, uptime_ms, self.hours_of(index)[1])
        after = bisect_left(events, uptime_ms, key=_UPTIME_MS)
        low = events[max(0, after - 1)].at
        high = events[after].at if after < len(events) else segment.last
        span_ms = high.uptime_ms - low.uptime_ms
        share = min(1.0, (uptime_ms - low.uptime_ms) / span_ms) if span_ms > 0 else 1.0
        use_s = low.use_s + share * (high.use_s - low.use_s) - segment.first.use_s
        return Place(index, uptime_ms, (self._began_s[index] + max(0.0, use_s)) / 3600)

    def hours_of(self, index: int) -> tuple[float, float]:
        """The use hours at a run's start and at its end."""
        segment, began_s = self.segments[index], self._began_s[index]
        return began_s / 3600, (began_s + max(0, segment.last.use_s - segment.first.use_s)) / 3600

    def period(self, place: Place) -> Period:
        """Exact if a host saw that run, and otherwise the range between two sightings."""
        after = bisect_left(self._marks, place, key=itemgetter(0))
        earlier = self._marks[after - 1] if after else None
        later = self._marks[after] if after < len(self._marks) else None
        for mark in (earlier, later):
            if mark and mark[0].segment == place.segment and place.uptime_ms != POWER_OFF:
                moment = mark[1] + timedelta(milliseconds=place.uptime_ms - mark[0].uptime_ms)
                return Period(moment, moment)
        return Period(earlier[1] if earlier else None, later[1] if later else None)

    def window(self, when: date, at_hours: float | None = None) -> Window:
        """Where an entry lies: at the use hours it states, or between the syncs round its date."""
        if at_hours is not None:
            place = self._place_of_hours(at_hours)
            return Window(place, place, place)
        first, last = bounds(when)
        earliest, before = self.synced_by(first), self.synced_by(last)
        marks = self._marks_by_time
        count = bisect_right(marks, last, key=itemgetter(1))
        if count == len(marks):
            return Window(min(earliest, before), before, self.end)
        after, until = max(before, marks[count][0]), marks[count][1]
        use = (after.hours - before.hours) * _HOUR
        began = until - max(_LEAST_BEFORE_FIRST_SYNC, min(use, _MOST_UNSYNCED_USE) / _SHARE_IN_USE)
        since = marks[count - 1][1] if count else began
        window = Window(min(earliest, before), before, after)
        if use > until - since:  # A wrong clock, or a virtual stick's, says nothing more.
            return window
        if last - since <= min(until - last, _AT_A_SYNC):
            best = before
        elif until - last <= _AT_A_SYNC:
            best = after
        else:
            hours = before.hours + (last - since) / (until - since) * use / _HOUR
            best = min(max(before, self._place_of_hours(hours)), after)
        return window._replace(best=best, most_hours=before.hours + (last - since) / _HOUR)

    def synced_by(self, moment: datetime) -> Place:
        """How far a host had seen the stick by then."""
        count = bisect_right(self._marks_by_time, moment, key=itemgetter(1))
        return self._marks_by_time[count - 1][0] if count else START

    def _place_of_hours(self, hours: float) -> Place:
        if hours >= self.end.hours:
            return self.end._replace(turn=0)
        if hours <= 0:
            return START
        index = bisect_left(self._began_s, round(hours * 3600, 3)) - 1
        if index < 0:
            return START._replace(hours=hours)
        segment = self.segments[index]
        use_s = hours * 3600 - self._began_s[index] + segment.first.use_s
        if use_s >= segment.last.use_s - 0.001:
            return Place(index, POWER_OFF, hours)
        before = segment.events[bisect_right(segment.events, use_s, key=lambda e: e.at.use_s) - 1]
        return Place(index, before.at.uptime_ms + (use_s - before.at.use_s) * 1000, hours)
