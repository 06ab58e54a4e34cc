import math

import pytest

from tstick.domain.numbers import counted, number, percent


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"),
        (0.002549, "0.0025"),
        (9.96, "10"),
        (48_321, "48,000"),
        (3e-9, "3.0e-09"),
        (math.inf, "∞"),
    ],
)
def test_numbers_keep_two_digits(value, text):
    assert number(value) == text


@pytest.mark.parametrize(
    ("share", "text"), [(0.008, "0.80 %"), (0.95, "95 %"), (0.99962, "99.96 %"), (1, "100 %")]
)
def test_a_chance_short_of_one_is_never_shown_as_certain(share, text):
    assert percent(share) == text


def test_nouns_agree_with_their_count():
    assert [counted(1, "run"), counted(2, "glitch")] == ["1 run", "2 glitches"]
