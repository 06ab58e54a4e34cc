"""The shapes of line charts, in percent of their frame. `pages/drawing.html` draws them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from tstick.report.drawing.scales import LinearScale

Point = tuple[float, float | None]
"""A value of None is a hole in the line."""

_MOST_POINTS = 600


@dataclass(frozen=True)
class Axis:
    low: float
    high: float

    def at(self, value: float) -> float:
        span = self.high - self.low
        return round(100 * min(1, max(0, (value - self.low) / span)), 2) if span else 0.0

    @property
    def ticks(self) -> list[float]:
        steps = LinearScale(self.high - self.low).ticks
        if len(steps) < 2:
            return [self.low]
        first, last = math.ceil(self.low / steps[1]), math.floor(self.high / steps[1] + 1e-9)
        return [round(steps[1] * step, 9) for step in range(first, last + 1)]


@dataclass(frozen=True)
class Plot:
    """`lines` are SVG paths by their names."""

    title: str
    x: Axis
    y: Axis
    lines: Mapping[str, str]
    summary: str
    """The plot in words, for who cannot see it."""


def plot(
    title: str, x: Axis, traces: Mapping[str, Sequence[Point]], covering: Iterable[float] = (0,)
) -> Plot | None:
    """None if there is no value to show. The upright axis takes in `covering` too."""
    values = [value for points in traces.values() for _, value in points if value is not None]
    if not values:
        return None
    low, high = min((*values, *covering)), max((*values, *covering))
    margin = 0.05 * (high - low) or 1
    y = Axis(low - margin * (low != 0), high + margin)
    lines = {name: _path(x, y, _thinned(points)) for name, points in traces.items()}
    return Plot(title, x, y, lines, f"{title}, from {min(values):,.4g} to {max(values):,.4g}")


def _thinned(points: Sequence[Point]) -> Sequence[Point]:
    """Keep each stretch's lowest, highest and hole, so that no spike or dropout is lost."""
    if len(points) <= _MOST_POINTS:
        return points
    size = math.ceil(2 * len(points) / _MOST_POINTS)
    kept: list[Point] = []
    for start in range(0, len(points), size):
        stretch = points[start : start + size]
        known = sorted((value, at) for at, value in stretch if value is not None)
        holes = [point for point in stretch if point[1] is None]
        ends = [(at, value) for value, at in (*known[:1], *known[-1:])]
        kept += sorted([*ends, *holes[:1]], key=lambda point: point[0])
    return kept


def _path(x: Axis, y: Axis, points: Iterable[Point]) -> str:
    steps, drawing = [], False
    for at, value in points:
        if value is not None:
            place = f"{x.at(at):g} {100 - y.at(value):.4g}"
            steps.append(f"L{place}" if drawing else f"M{place}h0")  # A lone point shows as a dot.
        drawing = value is not None
    return "".join(steps)
