"""The Laplace test: do repeated failures crowd towards the start or the end of the hours logged?"""

import math
from collections.abc import Iterable

from tstick.domain.history import Instrument
from tstick.estimate.rates.watched import is_timed
from tstick.estimate.results import Trend

LEAST_FAILURES = 4
SIGNIFICANCE = 0.05


def laplace_trend(instruments: Iterable[Instrument]) -> Trend:
    """Score = Σ (t - T/2) / √(Σ T²/12), over failures at t of an instrument's T use hours.

    Without a trend it is close to standard normal. Above zero, failures are coming faster.
    """
    failures = [
        (min(failure.at_hours, one.use_hours), one.use_hours)
        for one in instruments
        for failure in one.failures
        if failure.status == "counted" and one.use_hours > 0 and is_timed(one)
    ]
    if len(failures) < LEAST_FAILURES:
        return Trend("too few failures", len(failures))
    spread = math.sqrt(sum(hours**2 for _, hours in failures) / 12)
    score = sum(at - hours / 2 for at, hours in failures) / spread
    p_value = math.erfc(abs(score) / math.sqrt(2))
    if p_value >= SIGNIFICANCE:
        return Trend("no trend", len(failures), score, p_value)
    return Trend("worsening" if score > 0 else "improving", len(failures), score, p_value)
