"""The fleet report's charts."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from markupsafe import Markup
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from tstick.domain.numbers import number
from tstick.estimate.life_models import MODEL_TITLES, LifeStudy
from tstick.estimate.uncertainty import Estimate
from tstick.report import svg

_MOST_STEPS = 400
"""More steps than this are finer than the chart can show."""


def _tick(value: float, _position: object = None) -> str:
    return f"{value:,.10g}" if value >= 1e-4 or value == 0 else f"{value:.0e}"


def progress_chart(
    name: str,
    hours: Sequence[float],
    estimates: Sequence[Estimate],
    target: float | None,
    as_percent: bool = False,
) -> Markup | None:
    """A figure and its interval as hours accumulated. None if a log axis cannot show it."""
    factor = 100 if as_percent else 1
    value, low, high = (
        [factor * getattr(one, end) for one in estimates] for end in ("value", "low", "high")
    )
    if not all(0 < one < math.inf for one in (*low, *high)):
        return None
    form: Callable[[float, object], str] = (lambda y, _: f"{_tick(y)} %") if as_percent else _tick
    with svg.chart() as axes:
        axes.fill_between(hours, low, high, color=svg.BLUE, alpha=0.15, linewidth=0)
        axes.plot(hours, value, color=svg.BLUE, marker="o", markersize=3, clip_on=False)
        if target is not None:
            axes.axhline(
                factor * target, color=svg.GREEN, linestyle="--", linewidth=1.2, label="target"
            )
            axes.legend()
        axes.set_yscale("log")
        bottom, top = axes.get_ylim()
        axes.yaxis.set_major_locator(
            LogLocator(subs=(1, 2, 5) if top / bottom < 100 else (1,), numticks=7)
        )
        axes.yaxis.set_minor_locator(NullLocator())
        axes.yaxis.set_major_formatter(FuncFormatter(form))
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.xaxis.set_major_formatter(FuncFormatter(_tick))
        axes.set(xlim=(0, hours[-1]), xlabel="use hours logged")
        return svg.inline(axes, f"{name} went from {number(value[0])} to {number(value[-1])}")


def survival_chart(name: str, study: LifeStudy) -> Markup:
    """The Kaplan-Meier curve with its band, under the best-fitting model if there is one."""
    curve = study.curve
    kept = np.unique(np.linspace(0, len(curve.hours) - 1, _MOST_STEPS).round().astype(int))
    hours, survival, low, high = (
        np.asarray(values)[kept] for values in (curve.hours, curve.survival, curve.low, curve.high)
    )
    with svg.chart(height_inches=2.4) as axes:
        axes.fill_between(hours, low, high, step="post", color=svg.BLUE, alpha=0.15, linewidth=0)
        axes.step(hours, survival, where="post", color=svg.BLUE, label="observed")
        if study.best:
            ages = np.linspace(0, hours[-1], 80)
            fitted = study.models[study.best].survival(ages)
            title = f"{MODEL_TITLES[study.best]} fit"
            axes.plot(ages, fitted, color=svg.RED, linestyle="--", linewidth=1.3, label=title)
        axes.legend()
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.xaxis.set_major_formatter(FuncFormatter(_tick))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:.0f} %"))
        axes.set_xlim(left=0)
        axes.set(ylim=(0, 1.03), xlabel="age in use hours", ylabel="not yet failed")
        return svg.inline(axes, f"Share of {name} parts that have not failed, by age")
