import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pythonosc.osc_bundle_builder import IMMEDIATELY, OscBundleBuilder
from pythonosc.osc_message_builder import build_msg

from tests.firmware.play.patch import decode
from tstick_firmware.play.angles import ONE, arctangent, sine
from tstick_firmware.play.bundle import INTEGER, Bundle

values = st.integers(-(2**30) + 1, 2**30 - 1)
scales = st.floats(1e-7, 1e3) | st.floats(-1e3, -1e-7)


@pytest.mark.parametrize("name", ["a", "ab", "abc", "abcd"])
def test_a_bundle_has_the_bytes_that_python_osc_would_build(name):
    layout = (("x", 1, (INTEGER, 0.25, -1.0)), ("y", 1, ("text", INTEGER)))
    bundle = Bundle(f"/{name}/", layout)
    for index, value in enumerate((-5, 3, 7, 70_000)):
        bundle.values("x", 4)[index] = value

    expected = OscBundleBuilder(IMMEDIATELY)
    expected.add_content(build_msg(f"/{name}/x", [-5, 0.75, -7.0]))
    expected.add_content(build_msg(f"/{name}/y", ["text", 70_000]))
    assert bytes(bundle.packet(1)) == expected.build().dgram


@given(values, scales)
def test_integers_go_out_exactly_and_floats_to_four_digits(value, scale):
    bundle = Bundle("/s/", (("x", 1, (INTEGER, scale)),))
    bundle.values("x", 2)[0] = bundle.values("x", 2)[1] = value
    assert decode(bundle.packet(1))["x"] == [value, pytest.approx(value * scale, rel=1e-4)]


def test_a_group_that_is_not_asked_for_goes_out_whole_and_only_when_it_changes():
    bundle = Bundle("/s/", (("a", 2, (INTEGER,)), ("b", 1, (INTEGER,)), ("c", 2, (INTEGER,))))
    assert list(decode(bundle.packet(1))) == ["b"]
    bundle.values("c", 1)[0] = 4
    assert list(decode(bundle.packet(1)).items()) == [("b", [0]), ("a", [0]), ("c", [4])]
    assert list(decode(bundle.packet(1))) == ["b"]


def test_the_sine_is_good_to_its_last_bit_or_two():
    for angle in range(-70_000, 70_000, 97):
        assert abs(sine(angle) - ONE * math.sin(angle * math.tau / 65_536)) < 2


@given(values, values)
def test_the_arctangent_is_good_to_a_fiftieth_of_a_degree(y, x):
    assert arctangent(y, x) * 360 / 65_536 == pytest.approx(
        math.degrees(math.atan2(y, x)), abs=0.02
    )
