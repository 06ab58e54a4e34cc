"""Where hours on paper lie among a stick's runs."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import accumulate

from tstick.domain.entries import MOST_HOURS_IN_A_DAY
from tstick.history.paper_hours import Stint, Unlogged
from tstick.history.run_dates import LONG_AGO, time_to_play


@dataclass(frozen=True, slots=True)
class _Stretch:
    first: datetime
    last: datetime
    hours: float
    runs_before: int
    paper_before: float


class PaperAxis:
    """Paper hours in order of date. Each goes after the runs that were surely over by then."""

    def __init__(self, left: Unlogged, runs: Sequence[Stint]) -> None:
        self.diary_hours = sum(stint.hours for stint in left.diary)
        self.diary_step_hours = sum(one.hours**2 for one in left.diary) / (self.diary_hours or 1)
        self.guessed_hours = sum(stint.hours for stint in left.guessed)
        self.pauses: dict[int, float] = {}
        """By the number of runs before each pause that has paper hours: their total by its end."""
        ended = list(accumulate((run.last for run in runs), max))
        self._begun = list(accumulate((run.first for run in runs), max))
        by_end: dict[datetime, list[Stint]] = {}
        for stint in (*left.diary, *left.guessed):
            by_end.setdefault(stint.last, []).append(stint)
        self._stretches: list[_Stretch] = []
        free_from, runs_before, total = LONG_AGO, 0, 0.0
        for last, stints in sorted(by_end.items()):
            hours, first = sum(one.hours for one in stints), min(one.first for one in stints)
            runs_before = max(runs_before, bisect_left(ended, first))
            if hours > MOST_HOURS_IN_A_DAY:
                first = free_from if self._stretches else last - time_to_play(hours)
            first = min(first, last - timedelta(hours=min(hours, MOST_HOURS_IN_A_DAY)))
            first = max(first, free_from, ended[runs_before - 1] if runs_before else LONG_AGO)
            self._stretches.append(_Stretch(first, last, hours, runs_before, total))
            free_from, total = last, total + hours
            self.pauses[runs_before] = total

    def __bool__(self) -> bool:
        return bool(self._stretches)

    def around(self, moment: datetime) -> tuple[float, int | None, int | None]:
        """The paper hours played by then, and the runs before the last of them and the next."""
        done = bisect_right(self._stretches, moment, key=lambda stretch: stretch.last)
        before = self._stretches[done - 1] if done else None
        if done == len(self._stretches):
            assert before
            return before.paper_before + before.hours, before.runs_before, None
        now = self._stretches[done]
        if moment <= now.first:
            return now.paper_before, before.runs_before if before else None, now.runs_before
        share = (moment - now.first) / (now.last - now.first)
        return now.paper_before + share * now.hours, now.runs_before, now.runs_before

    def runs_begun_by(self, moment: datetime) -> int:
        """How many runs may have begun by then."""
        return bisect_right(self._begun, moment)
