"""Whether a part's glitches are coming faster: the earliest warning that a stick gives."""

import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate

from tstick.domain.history import Instrument

RECENT_SHARE = 0.25
MAX_RECENT_HOURS = 20.0
MIN_BURSTS = 3
SIGNIFICANCE = 0.05
_BURST_HOURS = 0.25


@dataclass(frozen=True)
class RisingGlitches:
    instrument: str
    component: str
    recent: int
    recent_hours: float
    earlier: int
    earlier_hours: float


def rising_glitches(stick: Instrument) -> list[RisingGlitches]:
    """The parts with more bursts of glitches in their latest hours than an even spread explains.

    A one-sided binomial test. Glitches come in clusters, so those of one quarter of an hour count
    as one burst. Only the hours since the part's last repair are read.
    """
    logged_by = logged_hours_by(stick)
    found = []
    for component in dict.fromkeys(glitch.component for glitch in stick.glitches):
        repairs = (one.at_hours for one in stick.repairs if one.repair.component == component)
        since = max(repairs, default=0.0)
        hours = logged_by(stick.use_hours) - logged_by(since)
        if hours <= 0:
            continue
        recent_hours = min(MAX_RECENT_HOURS, RECENT_SHARE * hours)
        own = [g for g in stick.glitches if g.component == component and g.at_hours >= since]
        recent = [g for g in own if logged_by(g.at_hours) >= stick.logged_hours - recent_hours]
        bursts, recent_bursts = (
            len({g.at_hours // _BURST_HOURS for g in some}) for some in (own, recent)
        )
        if (
            recent_bursts >= MIN_BURSTS
            and _at_least(recent_bursts, bursts, recent_hours / hours) < SIGNIFICANCE
        ):
            total, lately = (sum(glitch.count for glitch in some) for some in (own, recent))
            found.append(
                RisingGlitches(
                    stick.name,
                    component,
                    lately,
                    recent_hours,
                    total - lately,
                    hours - recent_hours,
                )
            )
    return found


def logged_hours_by(stick: Instrument) -> Callable[[float], float]:
    """From a place on the axis of use to the logged hours before it. Paper shows no glitch."""
    if not (stick.diary_hours or stick.guessed_hours):
        return lambda at_hours: at_hours
    starts = [run.at_hours for run in stick.runs]
    later = list(accumulate((run.use_hours for run in reversed(stick.runs)), initial=0.0))[::-1]

    def logged_by(at_hours: float) -> float:
        begun = bisect_right(starts, at_hours)
        run = stick.runs[begun - 1] if begun else None
        unplayed = max(0.0, run.at_hours + run.use_hours - at_hours) if run else 0.0
        return stick.logged_hours - later[begun] - unplayed

    return logged_by


def _at_least(successes: int, trials: int, chance: float) -> float:
    """The binomial tail, in logarithms because a long log has thousands of trials."""
    return sum(
        math.exp(
            math.log(math.comb(trials, k))
            + k * math.log(chance)
            + (trials - k) * math.log1p(-chance)
        )
        for k in range(successes, trials + 1)
    )
