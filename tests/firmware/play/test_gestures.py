"""Expected values are worked by hand from puara-gestures 0.1.0, at 200 passes a second."""

import pytest
from pytest import approx  # noqa: PT013

from tests.firmware.play.patch import Patch


def stroke(patch, channels, passes_each=4):
    """Move one finger, and return the last value heard at each address."""
    heard = {}
    for channel in channels:
        for _ in range(passes_each):
            heard |= patch.hear(touched=[channel])
    return heard


@pytest.mark.parametrize(
    ("channels", "touched", "shares"),
    [
        (30, range(30), (1, 1, 1, 1)),
        (30, [0, 3, 4, 29], (4 / 30, 0.5, 1 / 22, 0.25)),
        (15, [10, 11], (2 / 15, 0, 1 / 7, 0.25)),
        (120, range(100, 120), (1 / 6, 0, 16 / 112, 1)),
    ],
)
def test_zones_are_four_channels_at_each_end_and_the_rest(channels, touched, shares):
    heard = Patch(channels=channels).hear(touched=touched)
    zones = [heard[f"instrument/touch/{zone}"][0] for zone in ("all", "top", "middle", "bottom")]
    assert zones == approx(shares, abs=1e-4)
    discrete = [int(channel in touched) for channel in range(channels)]
    assert heard["instrument/touch/discrete"] == discrete
    assert heard["raw/capsense"] == [300 * bit for bit in discrete]


@pytest.mark.parametrize(("channels", "sign"), [(range(5, 16), 1), (range(15, 4, -1), -1)])
def test_a_brush_has_a_direction_and_a_rub_has_none(channels, sign):
    heard = stroke(Patch(), channels)
    # Ten steps of 0.15, each keeping 0.8 (brush) or 0.99 (rub) of what came before.
    brush, rub = 0.15 * (1 - 0.8**10) / 0.2, 0.15 * (1 - 0.99**10) / 0.01
    assert heard["instrument/multibrush"] == approx([sign * brush, 0, 0, 0], 1e-3)
    assert heard["instrument/brush"] == approx([sign * brush], 1e-3)
    assert heard["instrument/multirub"] == approx([rub, 0, 0, 0], 1e-3)
    assert heard["instrument/rub"] == approx([rub], 1e-3)


def test_a_brush_fades_to_zero_after_a_pause_and_is_then_not_sent():
    patch = Patch()
    stroke(patch, [5, 6], passes_each=1)
    assert patch.hear_all("instrument/brush", 10) == []
    fading = [value for (value,) in patch.hear_all("instrument/brush", 60)]
    assert fading[:2] == approx([0.15 * 0.7, 0.15 * 0.49], 1e-3)
    assert fading[-1] == 0
    assert patch.hear_all("instrument/brush", 10) == []


def test_a_finger_that_lands_is_no_brush():
    assert Patch().hear_all("instrument/brush", 20, touched=[12, 13]) == []


def test_each_touched_area_brushes_apart_and_the_mean_leaves_out_still_ones():
    patch = Patch()
    patch.hear_all("instrument/brush", 4, touched=[4, 10, 20])
    heard = patch.hear(touched=[4, 9, 20])
    assert heard["instrument/multibrush"] == approx([0, -0.15, 0, 0], 1e-3)
    assert heard["instrument/brush"] == approx([-0.15], 1e-3)


@pytest.mark.parametrize("pass_ms", [5, 10])
def test_gravity_alone_makes_the_stock_sawtooth_of_shake_at_any_loop_rate(pass_ms):
    patch = Patch()
    shakes = patch.hear_all("instrument/shakexyz", 2000 // pass_ms, pass_ms, accel_g=(0.05, 0, 1))
    # Twenty passes add 0.1 each, and then 0.6 of the sum is kept: the peak is 2 / (1 - 0.6).
    assert max(z for _, _, z in shakes) == approx(5, 1e-3)
    assert {(x, y) for x, y, _ in shakes} == {(0, 0)}


@pytest.mark.parametrize(
    ("axis", "before_g", "after_g", "jab"),
    [
        (0, 0.5, 6.5, 6),
        (0, -3, 3, -6),
        (1, -3, 3, 6),
        (2, 1, -6, 7),
        (2, -1, -7, -6),
    ],
)
def test_a_jab_is_the_signed_range_in_g(axis, before_g, after_g, jab):
    def along_axis(value):
        return [value * (index == axis) for index in range(3)]

    patch = Patch("lsm9ds1")
    patch.hear(accel_g=along_axis(before_g))
    jabs = patch.hear_all("instrument/jabxyz", 20, accel_g=along_axis(after_g))
    assert jabs == [approx(along_axis(jab), 1e-4)]


@pytest.mark.parametrize(("threshold_g", "jabs"), [(5, 0), (3.5, 1)])
def test_only_the_last_five_samples_count_against_the_jab_threshold(threshold_g, jabs):
    patch = Patch(jab_threshold=threshold_g)
    ramp = [patch.hear(accel_g=(0, 0, g)) for g in range(8)]
    assert sum("instrument/jabxyz" in bundle for bundle in ramp) == jabs


def button_messages(levels):
    """What is heard as the button is up, down, up and so on for the given numbers of ms."""
    patch = Patch()
    heard = []
    for index, duration_ms in enumerate(levels):
        patch.readings.pressed = index % 2 == 1
        for _ in range(duration_ms // 5):
            messages = patch.hear(5).items()
            heard += [(name[18:], value[0]) for name, value in messages if "/button/" in name]
    return heard


@pytest.mark.parametrize(("taps", "address"), [(1, "tap"), (2, "dtap"), (3, "ttap")])
def test_taps_are_counted_and_then_named_for_one_pass(taps, address):
    counting = [("count", count + 1) for count in range(taps)]
    assert button_messages([80, 80] * taps + [250]) == [
        *counting,
        ("count", 0),
        (address, 1),
        (address, 0),
    ]


def test_bounces_are_not_taps():
    assert button_messages([50, 5, 5, 10, 250]) == []
    assert ("tap", 1) in button_messages([50, 5, 5, 60, 10, 60, 5, 5, 250])


def test_the_press_that_woke_the_stick_is_not_a_tap():
    assert button_messages([0, 100, 250]) == []
