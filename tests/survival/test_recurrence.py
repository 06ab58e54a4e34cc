import math

import pytest

from tstick.domain.lives import Life
from tstick.survival.recurrence import mean_cumulative


def history(name, *ages):
    """Repairs at all but the last age, when watching ended."""
    steps = enumerate(zip((0, *ages), ages, strict=False), 1)
    return [Life(end, n < len(ages), 1, start, instrument=name) for n, (start, end) in steps]


def test_each_repair_adds_one_over_the_units_then_watched():
    lives = [*history("a", 5, 10, 10, 30), *history("b", 10, 12), *history("c", 20, 20)]
    curve = mean_cumulative(lives, 0.9)
    assert (curve.units, curve.age) == (3, (5, 10, 20))
    assert curve.mcf == pytest.approx([1 / 3, 4 / 3, 4 / 3 + 1 / 2])


def test_with_all_watched_to_the_end_the_variance_is_that_of_the_mean_count():
    counts = [0, 0, 0, 1, 1, 0, 2, 7, 0, 1, 0, 0]
    lives = [x for n, k in enumerate(counts) for x in history(str(n), *range(1, k + 1), 9)]
    error = math.sqrt(sum((count - 1) ** 2 for count in counts)) / 12
    assert mean_cumulative(lives, 0.9).at(9).high == pytest.approx(math.exp(1.644854 * error))


def test_one_unit_has_the_poisson_band():
    seen = mean_cumulative(history("a", 0, 2, 3, 4, 9), 0.9).at(9)
    assert (seen.value, seen.high) == pytest.approx((4, 4 * math.exp(1.644854 / 2)))
