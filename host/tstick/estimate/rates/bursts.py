"""Failures that come in bursts: the same part again, soon after it was put right.

If a share q of the failures follow another in this way, a count varies (1 + q) / (1 - q) times as
much as a Poisson count does. So it holds as much evidence as that many times fewer failures in
that many times fewer hours.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import pairwise, product

from tstick.domain.lives import Life
from tstick.estimate.rates.watched import Watched, is_timed, total_seen

SOON_HOURS = 20.0
_SOON = timedelta(days=14)
_MOST_SHARE = 0.8
_DOUBT = 1.0
"""A long gap more than was seen, so that one short gap does not prove a burst."""


@dataclass(frozen=True)
class Bursts:
    """A generation's `failures`, and the `repeats` among them beyond those that chance gives."""

    failures: int = 0
    repeats: float = 0.0

    @property
    def dispersion(self) -> float:
        """A count's variance over its mean."""
        share = min(self.repeats / max(self.failures, 1), _MOST_SHARE)
        return (1 + share) / (1 - share)


def measure_bursts(watched: Sequence[Watched], components: Collection[str]) -> Bursts:
    """Imported lives have no order, so they show none.

    By chance, each gap between x failures of one part in T hours is short with the probability
    1 - (1 - soon / T)^x. That holds at any rate, so a bad stick does not pass for bursts.
    """
    gaps = short = by_chance = 0.0
    for one, name in product(watched, components):
        failed_at, hours = [], 0.0
        for life in one.own.get(name, ()):
            hours += life.hours - life.entry_hours
            failed_at += [hours] * life.failed
        if len(failed_at) > 1 and hours > SOON_HOURS:
            soon = [after - before < SOON_HOURS for before, after in pairwise(failed_at)]
            gaps += len(soon)
            short += min(sum(soon), _soon_by_date(one, name))
            by_chance += len(soon) * (1 - (1 - SOON_HOURS / hours) ** len(failed_at))
    failures = sum(total_seen(watched, name).failures for name in components)
    if short <= by_chance + math.sqrt(by_chance * (1 - by_chance / max(gaps, 1))):
        return Bursts(failures)  # Within one standard deviation of chance.
    return Bursts(failures, float(gaps * (short - by_chance) / (gaps - by_chance + _DOUBT)))


def _soon_by_date(one: Watched, component: str) -> float:
    """The most gaps that can be short. Long diary lines put failures months apart at one hour."""
    if one.instrument is None or is_timed(one.instrument):
        return math.inf
    dates = sorted(
        failure.when.latest
        for failure in one.instrument.failures
        if failure.component == component and failure.status == "counted" and failure.when.latest
    )
    return sum(after - before <= _SOON for before, after in pairwise(dates))


def outside_bursts(one: Watched, component: str) -> Iterator[Life]:
    """The lives without the first hours after each failure, where a burst would pass for youth.

    Those hours go whether or not they held a failure. Leaving out only the failures would make
    what remains look like wear-out.
    """
    after_failure = False
    for life in one.timed(component):
        if not after_failure:
            yield life
        elif life.hours > life.entry_hours + SOON_HOURS:
            yield replace(life, entry_hours=life.entry_hours + SOON_HOURS)
        after_failure = life.failed
    yield from one.imported.get(component, ())
