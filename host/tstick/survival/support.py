"""Whether lives can support a fit at all. Left to itself, an optimiser answers regardless."""

from collections.abc import Sequence

from tstick.domain.lives import Life
from tstick.survival.exposure import tally
from tstick.survival.life_table import ages_of

NO_PEAK = "The failures do not single out a believable shape and scale."


def why_no_rate(lives: Sequence[Life]) -> str | None:
    """Why not even a constant rate can be fitted, or None if it can."""
    seen = tally(lives)
    if not seen.failures:
        return "Nothing has failed, so the data only bound the rate from above."
    if not seen.exposure_hours:
        return "No part was watched for any length of time."
    ages = ages_of(lives)
    if (ages.lower <= ages.entry).all():
        return "No part was ever seen to keep working, so the rate has no upper bound."
    return None


def why_no_shape(lives: Sequence[Life]) -> str | None:
    """Why a model with two parameters cannot be fitted, or None if it may be tried."""
    if reason := why_no_rate(lives):
        return reason
    failures = [life for life in lives if life.failed]
    if sum(life.count for life in failures) == 1:
        return "One failure cannot show a shape."
    if all(life.hours == 0 for life in failures):
        return "Every failure came at age zero, which shows no shape."
    ages = ages_of(lives)
    spans = set(zip(ages.lower[ages.failed], ages.upper[ages.failed], strict=True))
    if len(spans) == 1 or ages.lower.max() <= ages.upper.min():
        return "The failures are all tied at one age or interval, which shows no shape."
    return None
