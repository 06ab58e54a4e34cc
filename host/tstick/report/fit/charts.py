"""A fit's charts: the data against the model, and the groups against each other."""

import math
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from scipy.special import ndtri

from tstick.report.drawing.svg import AMBER, BLUE, GREEN, MUTED, RED, chart, inline
from tstick.report.fit.contents import FitReport
from tstick.report.fit.phrases import level, per
from tstick.survival.analysis import Analysis
from tstick.survival.life_models import MODEL_TITLES, LifeStudy
from tstick.survival.uncertainty import Estimate, Floats

Figure = tuple[str, Markup]
"""A caption and its chart."""

_MOST_POINTS = 300
_MOST_GROUPS = 10
_MOST_BANDS = 3
_SIZE = (3.9, 3.0)
_PERCENTS = (1e-7, 1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.1, 1, 10, 50, 90, 99.9)
_FINE_PERCENTS = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 50, 70, 90, 99, 99.9)
_PLAIN = FuncFormatter(lambda value, _: f"{value:,.10g}" if 1e-5 < value < 1e7 else f"{value:.3g}")
_AS_PERCENT = FuncFormatter(lambda value, _: f"{100 * value:.6g} %")


def charts(report: FitReport) -> Iterator[Figure]:
    analysis = report.analysis
    if not analysis.study.curve.hours[-1]:
        return
    bands = f"{level(report.questions.confidence)} band"
    if len(analysis.groups) > 1:
        yield from _by_group(report, bands)
    pooled = "All groups pooled. " if len(analysis.groups) > 1 else ""
    shows = [_repairs] if analysis.recurrence else [_probability, _survival]
    for show in (*shows, _hazard):
        with chart(*_SIZE) as axes:
            if caption := show(axes, analysis, bands):
                _label_ages(axes, analysis.study)
                yield pooled + caption, inline(axes, caption)


def _by_group(report: FitReport, bands: str) -> Iterator[Figure]:
    groups = dict(list(report.analysis.groups.items())[:_MOST_GROUPS])
    few = len(groups) <= _MOST_BANDS
    palette: Sequence[Any] = (BLUE, RED, GREEN, AMBER, MUTED)
    if len(groups) > len(palette):
        palette = [colormaps["tab10"](n) for n in range(_MOST_GROUPS)]
    colours = dict(zip(groups, palette, strict=False))
    which = f"each {report.by}"
    if len(groups) < len(report.analysis.groups):
        which = f"the first {len(groups)} groups"
    recurrent = report.analysis.recurrence is not None
    with chart(*_SIZE) as axes:
        for name, group in groups.items():
            (_repair_steps if recurrent else _survival_steps)(axes, group, colours[name], few)
        caption = f"{'Repairs of one unit' if recurrent else 'Survival'} for {which}"
        caption += f", with {bands}s." if few else "."
        yield caption, _with_key(axes, colours, report, caption)
    if recurrent or not report.analysis.study.failures:
        return
    with chart(*_SIZE) as axes:
        shares = []
        for name, group in groups.items():
            ages, failed = _plotting_positions(group.study)
            axes.plot(ages, _weibull_paper(failed), "o", color=colours[name], markersize=4)
            shares += failed.tolist()
            if group.study.constant_rate_test and len(ages):
                ends = np.array([ages[0] / 1.3, ages[-1] * 1.3])
                gathered = group.study.models["weibull"].region.likeliest_cumulative_hazard(ends)
                axes.plot(ends, np.log(gathered.clip(min=1e-300)), color=colours[name], linewidth=1)
        if shares:
            _rule_paper(axes, _weibull_paper, np.array(shares))
            caption = f"Weibull plot for {which}. Parallel lines share a shape."
            yield caption, _with_key(axes, colours, report, caption)


def _with_key(axes: Axes, colours: Mapping[str, Any], report: FitReport, caption: str) -> Markup:
    lines = [axes.plot([], [], color=colour, linewidth=2)[0] for colour in colours.values()]
    # Matplotlib leaves out a name that starts with an underscore.
    names = [" " + textwrap.fill(name[:40], 20) for name in colours]
    columns = 3 if max(map(len, names)) < 8 else 2
    axes.legend(lines, names, loc="lower left", bbox_to_anchor=(0, 1), ncols=columns)
    _label_ages(axes, report.analysis.study)
    return inline(axes, caption)


def _probability(axes: Axes, analysis: Analysis, bands: str) -> str | None:
    ages, failed = _plotting_positions(analysis.study)
    model = analysis.model
    if not len(ages):
        return None
    lognormal = model is not None and model.name == "lognormal"
    paper = _normal_paper if lognormal else _weibull_paper
    axes.plot(ages, paper(failed), "o", color=BLUE, markersize=4, zorder=3)
    caption = f"{'Log-normal' if lognormal else 'Weibull'} probability plot of the failures"
    if model:
        grid = np.geomspace(ages[0] / 1.5, max(ages[-1] * 1.5, analysis.study.curve.hours[-1]), 60)
        lasting = _along(model.region.reliability, grid)
        _line_in_band(axes, grid, paper((1 - lasting).clip(1e-15, 1 - 1e-15)))
        caption += f", against the {MODEL_TITLES[model.name]} model in its {bands}"
    _rule_paper(axes, paper, failed)
    return caption + "."


def _survival(axes: Axes, analysis: Analysis, bands: str) -> str:
    study, model = analysis.study, analysis.model
    _survival_steps(axes, analysis, BLUE, True)
    caption = f"Survival by {study.curve_method} (blue)"
    if model:
        oldest = study.curve.hours[-1]
        grid = np.union1d(np.linspace(0, oldest, 60), np.geomspace(oldest / 1e4, oldest, 40))
        _line_in_band(axes, grid, _along(model.region.reliability, grid))
        caption += f" and by the {MODEL_TITLES[model.name]} model (red)"
    return f"{caption}, with {bands}{'s' * bool(model)}."


def _hazard(axes: Axes, analysis: Analysis, bands: str) -> str | None:
    study, model = analysis.study, analysis.model
    if model is None:
        return None
    oldest = study.curve.hours[-1]
    ages = _plotting_positions(study)[0]
    early = len(ages) > 0 and not analysis.recurrence and np.median(ages) < oldest / 20
    grid = np.geomspace(ages[0] / 2, oldest, 80) if early else np.linspace(oldest / 50, oldest, 80)
    rates = _along(model.region.hazard, grid)
    _line_in_band(axes, grid, rates)
    if early:
        _log_ages(axes)
    else:
        axes.set_xlim(left=0)
    axes.set_ylim(0, 1.1 * min(rates[2].max(), 3 * rates[0].max()) or 1)
    axes.yaxis.set_major_formatter(_PLAIN)
    axes.set_ylabel(f"{'Repairs' if analysis.recurrence else 'Failures'} {per(study.unit)}")
    if analysis.recurrence:
        return f"The rate of repairs by the model, in its {bands}."
    return f"Hazard by the {MODEL_TITLES[model.name]} model, in its {bands}."


def _repairs(axes: Axes, analysis: Analysis, bands: str) -> str:
    _repair_steps(axes, analysis, BLUE, True)
    if not (model := analysis.model):
        return "No unit has been repaired."
    grid = np.linspace(0, analysis.study.curve.hours[-1], 60)
    axes.plot(grid, model.region.likeliest_cumulative_hazard(grid), "--", color=RED, linewidth=1.5)
    return f"The mean cumulative function in its {bands} (blue), and the model (red)."


def _survival_steps(axes: Axes, analysis: Analysis, colour: Any, banded: bool) -> None:
    curve = analysis.study.curve
    rows = _thinned(np.array([curve.hours, curve.survival, curve.low, curve.high]))
    if analysis.study.curve_method == "Turnbull":
        # Between inspections the curve is not known, so only its points are drawn.
        rows = rows[:, np.diff(rows[1], prepend=1.0) < 0]
        bars = np.abs(rows[2:] - rows[1]) if banded else None
        axes.errorbar(
            rows[0], rows[1], yerr=bars, fmt="o", color=colour, markersize=4, linewidth=1, zorder=3
        )
    else:
        _steps(axes, rows, colour, banded)
    axes.yaxis.set_major_formatter(_AS_PERCENT)
    axes.set_ylabel("Surviving")


def _repair_steps(axes: Axes, analysis: Analysis, colour: Any, banded: bool) -> None:
    curve = analysis.recurrence
    assert curve
    rows = np.column_stack([np.zeros(4), np.array([curve.age, curve.mcf, curve.low, curve.high])])
    rows = np.column_stack([rows, [analysis.study.curve.hours[-1], *rows[1:, -1]]])
    _steps(axes, _thinned(rows), colour, banded)
    axes.set_ylabel("Repairs of one unit")


def _steps(axes: Axes, rows: Floats, colour: Any, banded: bool) -> None:
    axes.step(*rows[:2], where="post", color=colour, linewidth=1.8, zorder=3)
    if banded:
        axes.fill_between(rows[0], rows[2], rows[3], step="post", color=colour, alpha=0.15, lw=0)


def _line_in_band(axes: Axes, ages: Floats, rows: Floats) -> None:
    axes.plot(ages, rows[0], color=RED, linewidth=1.5)
    axes.fill_between(ages, rows[1], rows[2], color=RED, alpha=0.1, linewidth=0)


def _along(answer: Callable[[float], Estimate], ages: Floats) -> Floats:
    return np.array([(x.value, x.low, x.high) for x in map(answer, ages)]).T


def _plotting_positions(study: LifeStudy) -> tuple[Floats, Floats]:
    """The share failed at each step: halfway down it, where the age of failure is exact."""
    ages, after = np.array(study.curve.hours), np.array(study.curve.survival)
    before = np.concatenate([[1.0], after[:-1]])
    failed = 1 - (after if study.curve_method == "Turnbull" else (before + after) / 2)
    shown = (after < before) & (ages > 0) & (failed < 1)
    rows = np.array([ages, failed])[:, shown]
    # The tails, where the points are sparse on such paper, are kept whole.
    if rows.shape[1] > _MOST_POINTS:
        places = _weibull_paper(rows[1])
        marks = np.linspace(places[0], places[-1], _MOST_POINTS)
        rows = rows[:, np.unique(np.searchsorted(places, marks).clip(max=len(places) - 1))]
    return rows[0], rows[1]


def _thinned(rows: Floats) -> Floats:
    return rows[:, np.unique(np.linspace(0, rows.shape[1] - 1, _MOST_POINTS).round().astype(int))]


def _weibull_paper(failed: Floats) -> Floats:
    return np.asarray(np.log(-np.log1p(-failed)))


def _normal_paper(failed: Floats) -> Floats:
    return np.asarray(ndtri(failed))


def _rule_paper(axes: Axes, paper: Callable[[Floats], Floats], failed: Floats) -> None:
    low, high = paper(np.array([failed.min() / 2.5, 1 - (1 - failed.max()) / 2.5]))
    high = min(high, paper(np.array([min(0.99999, 4 * failed.max())]))[0])
    for percents in (_FINE_PERCENTS, _PERCENTS):
        ticks = {x: y for x in percents if low <= (y := paper(np.array([x / 100]))[0]) <= high}
        if failed.min() > 0.002 and len(ticks) <= 12:
            break
    axes.set_yticks(list(ticks.values()), [f"{percent:g} %" for percent in ticks])
    axes.set_ylim(low, high)
    axes.set_ylabel("Failed")
    _log_ages(axes)


def _log_ages(axes: Axes) -> None:
    axes.set_xscale("log")
    decades = math.log10(axes.get_xlim()[1] / axes.get_xlim()[0])
    between = (1, 2, 5) if decades < 2.2 else (1,)
    axes.xaxis.set_major_locator(
        LogLocator(subs=between, numticks=5)
        if decades > 0.7
        else MaxNLocator(3, steps=[1, 2, 5, 10])
    )
    axes.xaxis.set_minor_formatter(NullFormatter())


def _label_ages(axes: Axes, study: LifeStudy) -> None:
    if axes.get_xscale() == "linear":
        axes.set_xlim(left=0)
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]))
    axes.xaxis.set_major_formatter(_PLAIN)
    axes.set_xlabel(f"Age ({study.unit})")
