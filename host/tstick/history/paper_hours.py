"""The hours of a diary or a guess that are left once better records have had their say.

A log outranks a diary, and a diary a guess. Nothing here depends on the order of entry.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from operator import attrgetter

from tstick.domain.days import bounds, local_day
from tstick.domain.entries import Played, WeeklyUse

_DAY = timedelta(days=1)
_SECOND_IN_HOURS = 1 / 3600
_AVERAGED_OVER = timedelta(weeks=4)
"""A guess is an average, so one day's known hours stand for the guessed days this near it."""
_LAST = attrgetter("last")


@dataclass(slots=True)
class Stint:
    """Use hours that fell somewhere between two moments."""

    first: datetime
    last: datetime
    hours: float


@dataclass(frozen=True)
class Paper:
    """What people have said of one stick's use. A guess with no end runs up to `last_day`."""

    diary: Sequence[Played] = ()
    guesses: Sequence[WeeklyUse] = ()
    last_day: date = date.min


@dataclass(frozen=True)
class Unlogged:
    """What no log covers. `witnessed` indexes the runs that a diary tells of too."""

    diary: Sequence[Stint] = ()
    guessed: Sequence[Stint] = ()
    witnessed: frozenset[int] = frozenset()


def unlogged(
    paper: Paper, runs: Sequence[Stint], synced: Sequence[tuple[datetime, datetime]]
) -> Unlogged:
    """`synced` has the first and last sync of each of the stick's own logs, which saw all between.

    Elsewhere a run replaces, hour for hour, the latest paper hours that it could be.
    """

    def between_syncs(stint: Stint) -> bool:
        return any(
            first <= stint.first
            and stint.last <= last
            and stint.hours * 3600 <= (stint.last - first).total_seconds()
            for first, last in synced
        )

    lines = sorted((Stint(*bounds(line.when), line.hours) for line in paper.diary), key=_in_time)
    diary = [line for line in lines if not between_syncs(line)]
    untold = [replace(run) for run in runs]
    _cancel(untold, [line for line in lines if between_syncs(line)])
    _cancel(untold, diary)

    days = _guessed_days(paper, [local_day(last) for _, last in synced])
    guessed = [day for day in days if not between_syncs(day)]
    known = [
        Stint(one.first - _AVERAGED_OVER, one.last, one.hours)
        for one in (*runs, *diary)
        if _overlapping(one, guessed) and not between_syncs(one)
    ]
    _cancel(known, guessed)
    _cancel([Stint(one.last, one.last + _AVERAGED_OVER, one.hours) for one in known], guessed)
    return Unlogged(
        _with_hours(diary),
        _with_hours(guessed),
        frozenset(index for index, run in enumerate(runs) if untold[index].hours < run.hours),
    )


def _in_time(stint: Stint) -> tuple[datetime, datetime, float]:
    return stint.last, stint.first, stint.hours


def _guessed_days(paper: Paper, last_syncs: Sequence[date]) -> Iterator[Stint]:
    """A guess ends where the next begins, or at the last sync: later hours are on the stick."""
    by_start = {local_day(guess.when): guess for guess in paper.guesses}
    starts = sorted(by_start)
    for start, following in zip(starts, [*starts[1:], date.max], strict=False):
        guess = by_start[start]
        stated_end = local_day(guess.until) + _DAY if guess.until else paper.last_day
        end = min(stated_end, following, *(day for day in last_syncs if day >= start))
        for days in range((end - start).days):
            yield Stint(*bounds(start + days * _DAY), guess.hours_per_week / 7)


def _overlapping(one: Stint, days: Sequence[Stint]) -> list[Stint]:
    """Those of `days` that share a moment with `one`. They are in order, and each within a day."""
    low = bisect_left(days, one.first, key=_LAST)
    high = bisect_right(days, one.last + 2 * _DAY, key=_LAST)
    return [day for day in days[low:high] if day.first <= one.last]


def _cancel(better: Sequence[Stint], worse: Sequence[Stint]) -> None:
    """Take from both sides the hours that may be the same."""
    for one in sorted(better, key=_in_time, reverse=True):
        for other in reversed(_overlapping(one, worse) if one.hours else ()):
            same = min(one.hours, other.hours)
            one.hours -= same
            other.hours -= same
            if not one.hours:
                break


def _with_hours(stints: Iterable[Stint]) -> list[Stint]:
    return [stint for stint in stints if stint.hours >= _SECOND_IN_HOURS]
