import contextlib
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tstick.errors import TStickError
from tstick.models.reader.expressions import Parameters, evaluate

NAMES = {"lambda": 0.5, "μ": 2.0, "store.imu.rate_per_hour": 1e-3, "w0": 7.0}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2 * lambda + μ", 3),
        ("-2^2 + 2^3^2", 508),
        ("1_000 * store.imu.rate_per_hour", 1),
        ("1e-3 + .5 + 2. + 010", 12.501),
        ("min(3, μ, 9) * max(1, w0)", 14),
        ("ln(exp(2)) + sqrt(9)", 5),
        ("(1 < μ <= 2) + (μ != 2) + (not 0 and 3 > 2 or 0)", 2),
        ("1 +\n  2", 3),
        ("9^9^9", math.inf),
    ],
)
def test_arithmetic_reads_as_it_does_on_paper(text, value):
    assert evaluate(text, NAMES) == pytest.approx(value)


@pytest.mark.parametrize(
    "text",
    [
        "open('x')",
        "().__class__",
        "[1][0]",
        "'a' * 3",
        "1 if μ else 2",
        "μ # note",
        "1,5",
        "2 μ",
        "",
        "min(1)",
        "exp(x=1)",
        "-" * 499 + "x",
        "(" * 240 + ")" * 240,
        "1" * 501,
    ],
    ids=lambda text: text[:15],
)
def test_anything_but_arithmetic_is_refused(text):
    with pytest.raises(TStickError):
        evaluate(text, NAMES)


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*"0123.e_+-*/^(),<=' ", "μ", "min", "ln", " not ", " or "])))
def test_any_text_gives_one_number_or_a_message(pieces):
    with contextlib.suppress(TStickError):
        assert evaluate("".join(pieces), NAMES).shape == ()


def test_parameters_may_use_later_ones_and_follow_a_replacement():
    parameters = Parameters({"a": "2 * b", "b": 3.0}, {})
    assert (parameters["a"], parameters.replacing({"b": "5"})["a"]) == (6, 10)
