"""Whether lives can support a fit at all. Left to itself, an optimiser answers regardless."""

from collections.abc import Sequence

import numpy as np

from tstick.domain.lives import Life
from tstick.survival.life_table import LifeArrays, ages_of, arrays_of

NO_PEAK = "The failures do not single out a believable shape and scale."
_TIED = "The failures are all tied at one age or interval, which shows no shape."


def why_no_rate(lives: Sequence[Life] | LifeArrays) -> str | None:
    """Why not even a constant rate can be fitted, or None if it can."""
    table = arrays_of(lives)
    if not table.failed.any():
        return "Nothing has failed, so the data only bound the rate from above."
    if (table.hours <= table.entry).all():
        return "No part was watched for any length of time."
    if (table.last_ok <= table.entry).all():
        return "No part was ever seen to keep working, so the rate has no upper bound."
    return None


def why_no_shape(lives: Sequence[Life] | LifeArrays) -> str | None:
    """Why the failures themselves say nothing of a shape, or None if they do.

    Survivors that outlast them may still give the likelihood a peak.
    """
    table = arrays_of(lives)
    if reason := why_no_rate(table):
        return reason
    if table.count @ table.failed == 1:
        return "One failure cannot show a shape."
    ends = table.hours[table.failed]
    if not ends.any():
        return "Every failure came at age zero, which shows no shape."
    if (not np.ptp(ends) and not np.ptp(table.last_ok[table.failed])) or one_age_explains(table):
        return _TIED
    return None


def one_age_explains(table: LifeArrays) -> bool:
    """Whether every part could have been due to fail at the same age. Then there is no peak."""
    ages = ages_of(table)
    return bool(ages.lower.max() <= ages.upper.min())
