"""One generation's lives, sorted by the stick that lived them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from tstick.domain.components import DEFAULT_GENERATION
from tstick.domain.history import History, Instrument
from tstick.domain.lives import Life
from tstick.survival.exposure import Tally, tally
from tstick.survival.uncertainty import Floats

_MOST_AGES = 100
"""More imported survivors than this are represented by as many quantiles of their ages."""
LONGEST_LINE_HOURS = 10.0
"""Between longer diary lines, failures pile up at ages that they never had."""


@dataclass(frozen=True)
class Watched:
    """A stick's lives by component. Imported lives that name no stick share one with no `name`."""

    name: str | None
    instrument: Instrument | None
    own: Mapping[str, Sequence[Life]]
    """In order of use."""
    imported: Mapping[str, Sequence[Life]]
    tallies: Mapping[str, Tally]

    def lives(self, component: str) -> list[Life]:
        return [*self.own.get(component, ()), *self.imported.get(component, ())]

    def seen(self, component: str) -> Tally:
        return self.tallies.get(component, Tally())

    @property
    def hours(self) -> float:
        """How much it has been played: its use hours, or its longest exposure if that is more."""
        use_hours = self.instrument.use_hours if self.instrument else 0.0
        return max([use_hours, *(seen.exposure_hours for seen in self.tallies.values())])

    @property
    def in_service(self) -> bool:
        return not (self.instrument and self.instrument.retired)

    @property
    def has_diary(self) -> bool:
        return bool(self.instrument and self.instrument.diary_hours)

    def timed(self, component: str) -> Sequence[Life]:
        """Its own lives, if the records say well enough when in them each failure came."""
        return self.own.get(component, ()) if self.instrument and is_timed(self.instrument) else ()

    def age_hours(self, component: str) -> float | None:
        """Of the part now fitted. None where imported lives leave no part of known age."""
        stick = self.instrument
        if stick is None or (self.imported and not stick.use_hours):
            survivors = [life.hours for life in self.lives(component) if not life.failed]
            return survivors[-1] if survivors else None
        part = stick.parts.get(component)
        return part.age_hours if part else stick.earlier_hours + stick.use_hours


@dataclass(frozen=True, eq=False)
class InService:
    """The working parts of one component, each weighted by how much its stick is played."""

    ages_hours: Floats
    weights: Floats


def is_timed(stick: Instrument) -> bool:
    return stick.diary_step_hours * stick.diary_hours <= LONGEST_LINE_HOURS * stick.use_hours


def watched_sticks(history: History, generation: str) -> list[Watched]:
    sticks: dict[str | None, Instrument] = {
        one.name: one for one in history.instruments if one.generation == generation
    }
    imported: defaultdict[str | None, list[Life]] = defaultdict(list)
    for life in history.imported_lives:
        if (life.generation or DEFAULT_GENERATION) == generation:
            imported[life.instrument or None].append(life)
    found = []
    for name in dict.fromkeys([*sticks, *imported]):
        stick = sticks.get(name)
        own, more = stick.lives if stick else (), imported.get(name, [])
        tallies = {part: tally(lives) for part, lives in _by_component([*own, *more]).items()}
        found.append(Watched(name, stick, _by_component(own), _by_component(more), tallies))
    return found


def total_seen(watched: Sequence[Watched], component: str) -> Tally:
    each = [one.seen(component) for one in watched]
    return Tally(sum(one.failures for one in each), sum(one.exposure_hours for one in each))


def in_service(watched: Sequence[Watched], component: str) -> InService | None:
    """The fleet's working parts or, where it has none, the survivors in imported life tables."""
    fitted = [
        (age_hours, one.hours)
        for one in watched
        if one.instrument and one.in_service
        if (part := one.instrument.parts.get(component)) and not part.faulty
        if (age_hours := one.age_hours(component)) is not None
    ]
    if fitted:
        ages, hours = np.array(sorted(fitted)).T
        weights = hours if hours.any() else np.ones(len(ages))
        return InService(ages, weights / weights.sum())
    survivors = [
        (life.hours, life.count)
        for one in watched
        for life in one.imported.get(component, ())
        if not life.failed
    ]
    if not survivors:
        return None
    ages, counts = np.array(sorted(survivors), dtype=float).T
    wanted = int(min(counts.sum(), _MOST_AGES))
    places = (np.arange(wanted) + 0.5) / wanted * counts.sum()
    return InService(ages[np.searchsorted(np.cumsum(counts), places)], np.full(wanted, 1 / wanted))


def _by_component(lives: Sequence[Life]) -> dict[str, list[Life]]:
    found = defaultdict(list)
    for life in lives:
        if life.component:
            found[life.component].append(life)
    return dict(found)
