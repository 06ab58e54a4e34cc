"""Play a season many times over: one session at a time, for every row and stick at once."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tstick.plan.season import HOURS_A_DAY, Season
from tstick.plan.sticks import Fleet, Indices
from tstick.plan.workshop import Workshop
from tstick.survival.uncertainty import Floats


class Repairs(NamedTuple):
    """The repairs that one session caused."""

    row: Indices
    part: Indices
    diagnosed_at: Floats
    back_at: Floats


@dataclass
class Totals:
    """What each row's season adds up to. Hours are summed over the sticks."""

    causes: Floats
    """Repairs by row and component."""
    interrupted: Floats
    missed: Floats
    failures_on_stage: Floats
    stage_hours: Floats
    operating_hours: Floats
    preventive_hours: Floats
    corrective_hours: Floats
    delay_hours: Floats
    artist_hours: Floats
    technician_hours: Floats
    replacements: Floats
    cost: Floats
    repairs: list[Repairs] = field(default_factory=list)


def simulate_season(season: Season, fleet: Fleet) -> Totals:
    """Each gap holds the practice at its start, and the performance midway through the rest."""
    run = _Run(season, fleet)
    idle = season.gap_hours - season.practice_hours - season.performance_hours
    for number in range(season.performances):
        start = number * season.gap_hours
        if season.practice_hours:
            run.play(start, season.practice_hours, on_stage=False)
        run.play(start + season.practice_hours + idle / 2, season.performance_hours, on_stage=True)
    return run.finish()


class _Run:
    def __init__(self, season: Season, fleet: Fleet) -> None:
        self._season, self._fleet = season, fleet
        rows, sticks = fleet.rows, season.owned
        self._workshop = Workshop(season, fleet.components, rows)
        self._totals = Totals(np.zeros((rows, len(fleet.components))), *np.zeros((12, rows)))
        self._back_at = np.zeros((rows, sticks))
        # These are readings of each stick's own clock of use hours.
        self._used = np.zeros((rows, sticks))
        self._fails_at = fleet.remaining_hours(sticks)
        self._next_failure = self._fails_at.min(axis=2)
        self._fitted_at = {
            part: np.tile(-fleet.age_hours[:sticks, part], (rows, 1))
            for part, name in enumerate(fleet.components)
            if name in season.replace_at_hours
        }
        self._lives = np.zeros(self._fails_at.shape, dtype=np.uint16)

    def play(self, start: float, hours: float, on_stage: bool) -> None:
        season, totals = self._season, self._totals
        playing = self._back_at <= start
        if season.spares.cold_sticks:
            playing &= playing.cumsum(axis=1, dtype=np.int16) <= season.played
        players = playing.sum(axis=1)
        if on_stage:
            missed = players < season.needed
            playing[missed], players[missed] = False, 0
            totals.missed += missed
            self._workshop.renew_upkeep()
        for part in self._fitted_at:
            self._replace_early(part, *np.nonzero(playing & self._is_due(part, hours)))

        self._used += hours * playing
        row, stick = np.divmod(np.flatnonzero(self._used > self._next_failure), season.owned)
        unplayed = self._used[row, stick] - self._next_failure[row, stick]
        played_hours = hours * players - np.bincount(row, unplayed, len(players))
        totals.operating_hours += played_hours
        if on_stage:
            failures = np.bincount(row, minlength=len(players))
            totals.interrupted += (players > 0) & (players - failures < season.needed)
            totals.failures_on_stage += failures
            totals.stage_hours += played_hours
        if len(row):
            self._repair(row, stick, start + hours - unplayed, start + hours)

    def finish(self) -> Totals:
        """Add the checks, which fall to the sticks that are ready."""
        season, totals = self._season, self._totals
        interval = season.artist.check_days * HOURS_A_DAY or season.gap_hours
        down = totals.preventive_hours + totals.corrective_hours + totals.delay_hours
        ready = (season.owned * season.hours - totals.operating_hours - down).clip(0)
        totals.preventive_hours += ready * min(1, season.artist.check_minutes / 60 / interval)
        return totals

    def _repair(self, row: Indices, stick: Indices, failed_at: Floats, session_end: float) -> None:
        totals, end = self._totals, self._season.hours
        self._used[row, stick] = self._next_failure[row, stick]
        part = self._fails_at[row, stick].argmin(axis=1)
        work = self._fleet.repair_hours[row, self._fleet.generation[stick], part]
        now = self._workshop.diagnosed_at(session_end)
        back, by_artist = self._workshop.repair(now, row, part, work)
        self._back_at[row, stick] = back
        self._fit(row, stick, part, work * by_artist, work * (~by_artist & np.isfinite(back)))

        # The hands-on work comes last. Only what falls within the season is counted as time.
        begun = np.minimum(back - work, end)
        np.add.at(totals.delay_hours, row, begun - failed_at)
        np.add.at(totals.corrective_hours, row, np.minimum(back, end) - begun)
        np.add.at(totals.causes, (row, part), 1)
        totals.repairs.append(Repairs(row, part, np.full(len(row), now), back))

    def _is_due(self, part: int, hours: float) -> NDArray[np.bool_]:
        """A used part that would pass its age limit in the coming session."""
        age = self._used - self._fitted_at[part]
        limit = self._season.replace_at_hours[self._fleet.components[part]]
        return np.asarray((age > 0) & (age + hours > limit))

    def _replace_early(self, part: int, row: Indices, stick: Indices) -> None:
        """It is planned, so its part and its hours are arranged ahead and nothing waits."""
        work = self._fleet.repair_hours[row, self._fleet.generation[stick], part]
        by_artist = self._workshop.artist_can[part] & (work <= self._season.artist.upkeep_hours)
        self._fit(row, stick, np.full(len(row), part), work * by_artist, work * ~by_artist)
        np.add.at(self._totals.preventive_hours, row, work)
        np.add.at(self._totals.replacements, row, 1)

    def _fit(
        self, row: Indices, stick: Indices, part: Indices, artist: Floats, technician: Floats
    ) -> None:
        """Fit new parts, and pay for them and for the hours."""
        fleet, totals, used = self._fleet, self._totals, self._used[row, stick]
        self._lives[row, stick, part] += 1
        life = fleet.new_life_hours(row, stick, part, self._lives[row, stick, part].astype(np.intp))
        self._fails_at[row, stick, part] = used + life
        self._next_failure[row, stick] = self._fails_at[row, stick].min(axis=1)
        for aged, fitted_at in self._fitted_at.items():
            these = part == aged
            fitted_at[row[these], stick[these]] = used[these]
        parts = fleet.repair_cost[row, fleet.generation[stick], part]
        np.add.at(totals.cost, row, parts + technician * self._season.technician.cost_per_hour)
        np.add.at(totals.artist_hours, row, artist)
        np.add.at(totals.technician_hours, row, technician)
