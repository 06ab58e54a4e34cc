"""Mean repair times and costs, learning from the repairs that people record."""

from collections.abc import Sequence

from tstick.survival.uncertainty import DRAWS, Sampled, generator

_ASSUMED_VARIATION = 0.6
"""One repair's standard deviation over the mean, until records show otherwise."""
_ASSUMED_VARIATION_WEIGHT = 2


def learn_mean(table_value: float, recorded: Sequence[float], stream: str) -> Sampled:
    """The mean of the records, with the table's value counted as one more of them."""
    values = [table_value, *sorted(recorded)]
    mean = sum(values) / len(values)
    if not mean:
        return Sampled.exactly(0.0)
    squares = sum((value / mean - 1) ** 2 for value in values)
    assumed = _ASSUMED_VARIATION_WEIGHT * _ASSUMED_VARIATION**2
    variance = (assumed + squares) / (_ASSUMED_VARIATION_WEIGHT + len(recorded))
    shape = len(values) / variance
    return Sampled(mean, generator(stream).gamma(shape, mean / shape, DRAWS))
