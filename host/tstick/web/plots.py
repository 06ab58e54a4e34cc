"""The shapes of line charts, in percent of their frame. `pages/drawing.html` draws them."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from tstick.report.drawing.scales import LinearScale

Point = tuple[float, float | None]
"""A value of None is a hole in the line."""

_MOST_POINTS = 600
_MOST_TOLD = 3


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    counts: bool = False
    """Only whole numbers make sense on it."""

    def at(self, value: float) -> float:
        span = self.high - self.low
        return round(100 * min(1, max(0, (value - self.low) / span)), 2) if span else 0.0

    @property
    def ticks(self) -> list[float]:
        steps = LinearScale(self.high - self.low).ticks
        if len(steps) < 2:
            return [self.low]
        first, last = math.ceil(self.low / steps[1]), math.floor(self.high / steps[1] + 1e-9)
        ticks = (round(steps[1] * step, 9) for step in range(first, last + 1))
        return [tick for tick in ticks if not (self.counts and tick % 1)]


@dataclass(frozen=True)
class Plot:
    """`lines` are SVG paths by their names."""

    title: str
    x: Axis
    y: Axis
    lines: Mapping[str, str]
    holes: Sequence[tuple[float, float]]
    """Where every line is broken: each stretch's left edge and its width."""
    summary: str
    """The plot in words, for who cannot see it."""


def plot(
    title: str, x: Axis, traces: Mapping[str, Sequence[Point]], covering: Collection[float] = (0,)
) -> Plot:
    """The traces share their places along `x`. The upright axis takes in `covering` too."""
    values = [value for points in traces.values() for _, value in points if value is not None]
    low, high = min((*values, *covering)), max((*values, *covering))
    margin = 0.1 * (high - low) or 1
    y = Axis(low - margin * (low != 0), high + margin, all(type(one) is int for one in values))
    lines = {name: _path(x, y, _thinned(points)) for name, points in traces.items()}
    holes = list(_holes(x, traces.values()))
    words = [title, *([f"from {min(values):,.4g} to {max(values):,.4g}"] if values else [])]
    words += (f"no reading from {start:z.1f} to {end:z.1f}" for start, end in holes[:_MOST_TOLD])
    shaded = [(x.at(start), round(x.at(end) - x.at(start), 2)) for start, end in holes]
    return Plot(title, x, y, lines, shaded, ", ".join(words))


def _holes(x: Axis, traces: Iterable[Sequence[Point]]) -> Iterator[tuple[float, float]]:
    start = None
    for points in zip(*traces, strict=True):
        at, is_empty = points[0][0], all(value is None for _, value in points)
        if is_empty and start is None:
            start = at
        elif not is_empty and start is not None:
            yield start, at
            start = None
    if start is not None:
        yield start, x.high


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
