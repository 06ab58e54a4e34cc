"""Who repairs a failed stick, and when it is back: the artist, the technician, the parts shelf."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tstick.plan.season import HOURS_A_DAY, HOURS_A_MONTH, Season
from tstick.plan.sticks import Indices
from tstick.survival.uncertainty import Floats

_WEEK_HOURS = 7 * HOURS_A_DAY
_WEEKDAY_HOURS = 5 * HOURS_A_DAY


class Workshop:
    """One for each simulated season, or row. Times are hours from the season's start, a Monday."""

    def __init__(self, season: Season, components: Sequence[str], rows: int) -> None:
        self._season = season
        self.artist_can = np.array([season.artist_repairs(name) for name in components])
        self._upkeep_left = np.full(rows, season.artist.upkeep_hours, dtype=float)
        self._booked_hours = np.zeros(rows)
        self._stock = np.array([season.spares.parts.get(name, 0) for name in components])
        self._used = np.zeros((rows, len(components)), dtype=np.intp)
        # Each place on the shelf notes the batch of repairs whose order refills it. 0 is none.
        self._refilled_by = np.zeros((rows, len(components), max(1, self._stock.max())), np.int16)
        self._arrivals = [-math.inf]

    def renew_upkeep(self) -> None:
        self._upkeep_left.fill(self._season.artist.upkeep_hours)

    def diagnosed_at(self, stopped_playing: float) -> float:
        interval = self._season.artist.check_days * HOURS_A_DAY
        return stopped_playing + (-stopped_playing % interval if interval else 0)

    def repair(
        self, now: float, row: Indices, part: Indices, work_hours: Floats
    ) -> tuple[Floats, NDArray[np.bool_]]:
        """When each stick is back, and whether the artist did it. `row` is in ascending order."""
        able = self.artist_can[part] & (work_hours <= self._upkeep_left[row])
        by_artist = able & (_running_total(row, work_hours * able) <= self._upkeep_left[row])
        np.subtract.at(self._upkeep_left, row, work_hours * by_artist)
        part_at = np.maximum(now, self._take_parts(now, row, part))
        back, sent = part_at + work_hours, ~by_artist
        back[sent] = self._send(now, row[sent], work_hours[sent], part_at[sent])
        return back, by_artist

    def _send(self, now: float, row: Indices, work_hours: Floats, part_at: Floats) -> Floats:
        """The turnaround starts once the part is at hand, and a month has the hours for the job."""
        technician = self._season.technician
        if technician.hours_per_month == 0:
            return np.full(len(row), math.inf)
        # Hours that earlier months left unused are gone.
        lapsed = now // HOURS_A_MONTH * technician.hours_per_month
        booked = np.maximum(self._booked_hours[row], lapsed) + _running_total(row, work_hours)
        np.maximum.at(self._booked_hours, row, booked)
        month = np.ceil(booked / technician.hours_per_month - 1e-9) - 1
        begun = np.maximum(part_at, month * HOURS_A_MONTH)
        turned_round = after_business_days(begun, technician.turnaround_days)
        return np.asarray(np.maximum(begun + work_hours, turned_round))

    def _take_parts(self, now: float, row: Indices, part: Indices) -> Floats:
        """When each part is at hand. With s in stock, the nth need is met by order n - s."""
        self._arrivals.append(now + self._season.spares.lead_days * HOURS_A_DAY)
        batch = len(self._arrivals) - 1
        if not self._stock.any():
            return np.full(len(row), self._arrivals[batch])
        shelf = row * len(self._stock) + part
        order = np.argsort(shelf, kind="stable")
        ahead = np.empty(len(row), dtype=np.intp)
        ahead[order] = _running_total(shelf[order], np.ones(len(row))) - 1
        place = row, part, (self._used[row, part] + ahead) % self._stock[part].clip(1)
        source = np.where(ahead < self._stock[part], self._refilled_by[place], batch)
        self._refilled_by[place] = batch
        np.add.at(self._used, (row, part), 1)
        return np.asarray(np.array(self._arrivals)[source])


def after_business_days(start: Floats, days: float) -> Floats:
    """The clock stops at weekends."""
    if days == 0:
        return start
    weeks, into_week = np.divmod(start, _WEEK_HOURS)
    worked = weeks * _WEEKDAY_HOURS + np.minimum(into_week, _WEEKDAY_HOURS) + days * HOURS_A_DAY
    weekends = np.ceil(worked / _WEEKDAY_HOURS) - 1
    return np.asarray(worked + weekends * (_WEEK_HOURS - _WEEKDAY_HOURS))


def _running_total(group: Indices, values: Floats) -> Floats:
    """A cumulative sum that starts again with each group. `group` is in ascending order."""
    total = np.cumsum(values)
    first = np.searchsorted(group, group)
    return np.asarray(total - total[first] + values[first])
