"""The shapes of the fleet report's charts, which `strips.html` draws.

Loading matplotlib and laying out a dozen figures would take as long as all the statistics.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from tstick.domain.history import Instrument
from tstick.report.drawing.scales import LinearScale, LogScale
from tstick.survival.life_models import LifeStudy
from tstick.survival.uncertainty import Estimate

_MOST_STEPS = 400
"""More steps than this are finer than a chart can show."""


@dataclass(frozen=True)
class Chart:
    """A line in its band, and a dashed line to compare it with. Paths are in percent."""

    x: LinearScale
    y: LinearScale | LogScale
    line: str
    band: str
    dashed: str


def progress_chart(
    hours: Sequence[float], estimates: Sequence[Estimate], target: float | None
) -> Chart | None:
    """A figure and its interval as hours accumulated. None if a log axis cannot show it."""
    value, low, high = (
        [getattr(one, end) for one in estimates] for end in ("value", "low", "high")
    )
    if not all(0 < one < math.inf for one in (*low, *high)):
        return None
    x, y = LinearScale(hours[-1]), LogScale.covering([*low, *high, target or value[0]])
    dashed = _path(x, y, (0, x.end), (target, target)) if target else ""
    return _chart(x, y, hours, value, low, high, dashed)


def survival_chart(study: LifeStudy) -> Chart:
    """The Kaplan-Meier steps with their band, against the best-fitting model if there is one."""
    curve = study.curve
    kept = np.unique(np.linspace(0, len(curve.hours) - 1, _MOST_STEPS).round().astype(int))
    hours = np.repeat(np.asarray(curve.hours)[kept], 2)[1:].tolist()
    survival, low, high = (
        np.repeat(np.asarray(values)[kept], 2)[:-1].tolist()
        for values in (curve.survival, curve.low, curve.high)
    )
    x, y, dashed = LinearScale(hours[-1]), LinearScale(1.0), ""
    if study.best:
        ages = np.linspace(0, x.end, 60)
        dashed = _path(x, y, ages, study.models[study.best].survival(ages))
    return _chart(x, y, hours, survival, low, high, dashed)


def runs_path(stick: Instrument, scale: LinearScale) -> str:
    """Every other run, to stripe a timeline. One path is far smaller than a shape for each."""
    played = [run for run in stick.runs if scale.at(run.use_hours) > 0]
    return "".join(
        f"M{scale.at(run.at_hours)} 0v1h{scale.at(run.use_hours)}V0z" for run in played[::2]
    )


def _chart(
    x: LinearScale,
    y: LinearScale | LogScale,
    hours: Sequence[float],
    value: Sequence[float],
    low: Sequence[float],
    high: Sequence[float],
    dashed: str,
) -> Chart:
    band = _path(x, y, [*hours, *reversed(hours)], [*high, *reversed(low)]) + "z"
    return Chart(x, y, _path(x, y, hours, value), band, dashed)


def _path(
    x: LinearScale, y: LinearScale | LogScale, across: Iterable[float], up: Iterable[float]
) -> str:
    points = zip(across, up, strict=True)
    return "M" + "L".join(f"{x.at(a):g} {100 - y.at(b):.4g}" for a, b in points)
