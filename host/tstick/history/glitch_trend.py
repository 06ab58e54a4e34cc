"""Whether a part's glitches are coming faster: the earliest warning that a stick gives."""

import math
from dataclasses import dataclass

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
    found = []
    for component in dict.fromkeys(glitch.component for glitch in stick.glitches):
        repairs = (one.at_hours for one in stick.repairs if one.repair.component == component)
        since = max(repairs, default=0.0)
        hours = stick.use_hours - since
        if hours <= 0:
            continue
        recent_hours = min(MAX_RECENT_HOURS, RECENT_SHARE * hours)
        own = [g for g in stick.glitches if g.component == component and g.at_hours >= since]
        recent = [glitch for glitch in own if glitch.at_hours >= stick.use_hours - recent_hours]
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
