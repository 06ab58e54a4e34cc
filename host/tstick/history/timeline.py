"""One axis for a stick's whole life, on which records, calendar times and entries can meet."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from itertools import accumulate
from operator import attrgetter, itemgetter
from typing import NamedTuple

from tstick.domain.days import bounds
from tstick.domain.evidence import Log
from tstick.domain.history import Period
from tstick.history.paper_axis import PaperAxis
from tstick.history.paper_hours import Paper, unlogged
from tstick.history.run_dates import dated_runs, time_to_play
from tstick.history.segments import segments_of

POWER_OFF = math.inf
"""The uptime that stands for the pause between a run and the next."""

_UPTIME_MS = attrgetter("at.uptime_ms")
_HOUR = timedelta(hours=1)
_AT_A_SYNC = timedelta(days=1)
"""An entry this close to a sync was made with the stick on the bench."""
_NO_PAPER = Paper()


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


class Timeline:
    """A stick's runs in order, with the use hours and calendar time of any point in them.

    Hours on paper lie in the pauses between runs.
    """

    def __init__(self, logs: Sequence[Log], paper: Paper = _NO_PAPER) -> None:
        self.segments = segments_of(logs)
        runs = dated_runs(self.segments) if paper.diary or paper.guesses else []
        own = (log.sightings for log in logs if log.source.origin == "stick" and log.sightings)
        left = unlogged(paper, runs, [(seen[0].when, seen[-1].when) for seen in own])
        self.witnessed = left.witnessed
        self.paper = PaperAxis(left, runs)
        totals = (self.paper.pauses.get(pause, 0.0) for pause in range(len(self.segments) + 1))
        self._paper_by = list(accumulate(totals, max))
        """The paper hours before each run, and last the whole."""
        self._logged_by = [0.0]
        self._began_s: list[int] = []
        use_s = powered_s = 0
        for segment in self.segments:
            use_s += segment.unseen_use_s
            self._began_s.append(use_s)
            first, last = segment.first, segment.last
            use_s += segment.use_s
            self._logged_by.append(use_s / 3600)
            powered_s += segment.unseen_powered_s + max(0, last.powered_s - first.powered_s)
        self.powered_hours = powered_s / 3600
        self.end = self._on_paper(len(self.segments), self._paper_by[-1])._replace(turn=math.inf)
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
        logged_hours = (self._began_s[index] + max(0.0, use_s)) / 3600
        return Place(index, uptime_ms, logged_hours + self._paper_by[index])

    def hours_of(self, index: int) -> tuple[float, float]:
        """The use hours at a run's start and at its end."""
        paper_hours = self._paper_by[index]
        return self._began_s[index] / 3600 + paper_hours, self._logged_by[index + 1] + paper_hours

    def end_of_paper(self, place: Place, within_hours: float) -> Place:
        """The end of the paper hours that `place` is in or is so near to. Else `place` itself."""
        end = place
        for pause in range(place.segment + 1, len(self._paper_by) if self.paper else 0):
            if self._logged_by[pause] - self._logged_hours(place) > within_hours:
                break
            if pause in self.paper.pauses:
                end = self._on_paper(pause, self._paper_by[pause])
        return max(place, end)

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
        """Where an entry lies: at the logged hours it states, or else where its date puts it."""
        first, last = bounds(when)
        if at_hours is not None:
            place = self._place_of_hours(at_hours)
            dated = self._among_paper(place, last)
            if math.isclose(self._logged_hours(dated), self._logged_hours(place), abs_tol=1e-6):
                place = dated
            return Window(place, place, place)
        window = self._between_syncs(first, last)
        if not self.paper:
            return window
        best = self._among_paper(window.best, last)
        begun = self.paper.runs_begun_by(last)
        latest = self.place(begun - 1, POWER_OFF) if begun else START
        return Window(
            min(best, max(window.earliest, self._among_paper(START, first))),
            best,
            max(best, min(window.latest, latest)),
            window.most_hours + self._paper_by[-1],
        )

    def _between_syncs(self, first: datetime, last: datetime) -> Window:
        earliest, before = self.synced_by(first), self.synced_by(last)
        marks = self._marks_by_time
        count = bisect_right(marks, last, key=itemgetter(1))
        if count == len(marks):
            return Window(min(earliest, before), before, self.end)
        after, until = max(before, marks[count][0]), marks[count][1]
        use = (self._logged_hours(after) - self._logged_hours(before)) * _HOUR
        since = marks[count - 1][1] if count else until - time_to_play(use / _HOUR)
        window = Window(min(earliest, before), before, after)
        if use > until - since:  # A wrong clock, or a virtual stick's, says nothing more.
            return window
        if last - since <= min(until - last, _AT_A_SYNC):
            best = before
        elif until - last <= _AT_A_SYNC:
            best = after
        else:
            hours = self._logged_hours(before) + (last - since) / (until - since) * use / _HOUR
            best = min(max(before, self._place_of_hours(hours)), after)
        return window._replace(best=best, most_hours=before.hours + (last - since) / _HOUR)

    def synced_by(self, moment: datetime) -> Place:
        """How far a host had seen the stick by then."""
        count = bisect_right(self._marks_by_time, moment, key=itemgetter(1))
        return self._marks_by_time[count - 1][0] if count else START

    def _on_paper(self, pause: int, paper_hours: float) -> Place:
        return Place(pause - 1, POWER_OFF, self._logged_by[pause] + paper_hours)

    def _among_paper(self, place: Place, moment: datetime) -> Place:
        """The nearest place that has the paper hours up to `moment` before it, and no others."""
        if not self.paper:
            return place
        played, last_pause, next_pause = self.paper.around(moment)
        if last_pause is not None:
            place = max(place, self._on_paper(last_pause, played))
        return place if next_pause is None else min(place, self._on_paper(next_pause, played))

    def _logged_hours(self, place: Place) -> float:
        if place.uptime_ms != POWER_OFF:
            return place.hours - self._paper_by[place.segment]
        pause = place.segment + 1
        return max(self._logged_by[pause], place.hours - self._paper_by[pause])

    def _place_of_hours(self, hours: float) -> Place:
        """The first place with this many logged hours."""
        if hours <= 0 or not self.segments:
            return START
        if hours >= self._logged_by[-1]:
            return self.place(len(self.segments) - 1, POWER_OFF)
        index = bisect_left(self._began_s, round(hours * 3600, 3)) - 1
        if index < 0:
            return self._on_paper(0, self._paper_by[0] + hours)
        segment = self.segments[index]
        use_s = hours * 3600 - self._began_s[index] + segment.first.use_s
        if use_s >= segment.last.use_s - 0.001:
            wrapped = hours > self._logged_by[index + 1] + 1e-6
            return Place(index, POWER_OFF, hours + self._paper_by[index + wrapped])
        before = segment.events[bisect_right(segment.events, use_s, key=lambda e: e.at.use_s) - 1]
        uptime_ms = before.at.uptime_ms + (use_s - before.at.use_s) * 1000
        return Place(index, uptime_ms, hours + self._paper_by[index])
