from tstick.web.plots import Axis, plot


def test_a_hole_breaks_the_line_and_is_shaded_and_told():
    drawn = plot("Level", Axis(0, 4), {"a": [(0, 5), (1, 5), (2, None), (3, 0), (4, None)]})
    assert drawn.lines["a"].count("M") == 2
    assert drawn.holes == [(50, 25), (100, 0)]
    assert drawn.summary.startswith("Level, from 0 to 5, no reading from 2.0 to 3.0")


def test_a_long_trace_is_thinned_but_keeps_a_lone_spike_and_a_lone_dropout():
    points = [(at, {4001: 100, 7001: None}.get(at, 0)) for at in range(10_000)]
    drawn = plot("Level", Axis(0, 10_000), {"a": points})
    assert drawn.lines["a"].count("L") < 700
    assert f"L40.01 {100 - drawn.y.at(100):.4g}" in drawn.lines["a"]
    assert drawn.lines["a"].count("M") == 2


def test_ticks_are_round_numbers_inside_the_axis():
    assert Axis(-4.6, 1.8).ticks == [-4, -2, 0]
    assert Axis(67, 103).ticks == [70, 80, 90, 100]
    assert Axis(0, 1.1, counts=True).ticks == [0, 1]
    assert Axis(0, 0).ticks == [0]
