"""A model's curves."""

import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from markupsafe import Markup
from matplotlib import colormaps

from tstick.errors import TStickError
from tstick.models.diagram.exact import DiagramResult, reliability_curves
from tstick.models.diagram.simulation import PERIODS, SimulationResult
from tstick.models.diagram.structure import Group
from tstick.models.evaluation import Evaluation
from tstick.models.markov.solution import Goal, MarkovModel, solve_markov
from tstick.report.drawing.svg import chart, inline
from tstick.report.model.text_tables import likeliest_states

_MOST_CURVES = 5
_POINTS = 81

Figure = tuple[str, Markup]
"""A caption and its chart. The chart is empty if the caption says why there is none."""


def charts(evaluation: Evaluation) -> Iterator[Figure]:
    model, result, unit = evaluation.model, evaluation.result, evaluation.time_unit
    if isinstance(model, MarkovModel):
        yield from _markov(model, result.times, unit)
    elif isinstance(result, DiagramResult):
        yield _reliability(model, result, unit)
    if evaluation.simulation:
        yield _failures(evaluation.simulation, unit)
    for sweep in evaluation.sweeps:
        order = np.argsort(sweep.values)
        for name, values in sweep.measures.items():
            x, y = np.array(sweep.values)[order].tolist(), np.array(values)[order].tolist()
            yield _curves(f"{name}, by {sweep.parameter}", sweep.parameter, x, {name: y}, "o")


def _curves(
    caption: str,
    across: str,
    x: Sequence[float],
    curves: Mapping[str, Sequence[float]],
    marker: str = "",
) -> Figure:
    with chart(3.9, 2.5 + 0.18 * len(curves) * (len(curves) > 1)) as axes:
        lines = [axes.plot(x, values, marker=marker, markersize=4)[0] for values in curves.values()]
        axes.set_xlabel(across)
        axes.ticklabel_format(useOffset=False)
        axes.locator_params(nbins=5)
        if len(curves) > 1:
            axes.figure.legend(lines, map(_short, curves), loc="outside lower left")
        return caption, inline(axes, caption)


def _short(name: str) -> str:
    return name if len(name) <= 40 else textwrap.wrap(name, 39)[0] + "…"


def _reliability(system: Group, result: DiagramResult, unit: str) -> Figure:
    end = max(result.times, default=0) or 3 * result.focus_time
    times = np.linspace(0, end, _POINTS)
    whole, each = reliability_curves(system, times)
    weakest = sorted(each, key=lambda name: each[name].mean())[: _MOST_CURVES - 1]
    curves = {"The system": whole.tolist()}
    if len(each) > 1:
        curves |= {name: each[name].tolist() for name in weakest}
    return _curves("Reliability, without maintenance", unit, times.tolist(), curves)


def _markov(model: MarkovModel, times: Sequence[float], unit: str) -> Iterator[Figure]:
    leaving = model.chain.mean_rates.sum(axis=1)
    moving = leaving[leaving > 0]
    settled = min(5 / moving.min(), 2000 / moving.max()) if len(moving) else 1.0
    grid = np.linspace(0, max(times, default=0) or settled, _POINTS).tolist()
    goals = {name: Goal(goal.states) for name, goal in model.goals.items()}
    try:
        result = solve_markov(replace(model, goals=goals, has_steady_state=False), grid)
    except TStickError as error:
        yield f"No curves are drawn, as {error}", Markup()
        return
    states = {name: result.transient[name] for name in likeliest_states(result, _MOST_CURVES)}
    caption = "State probabilities" if len(states) == len(leaving) else "The likeliest states"
    yield _curves(caption, unit, grid, states)
    if model.up is not None:
        curves = {"Up at that time": result.point_availability, "Up all along": result.reliability}
        yield _curves("Availability and reliability", unit, grid, curves)
    for name, reach in result.reach.items():
        yield _curves(f"The chance of having reached {name}", unit, grid, {name: reach.chance})
    totals = [(name, reward.accumulated) for name, reward in result.rewards.items()]
    for first in range(0, len(totals), _MOST_CURVES):
        caption = f"Total {totals[0][0]}" if len(totals) == 1 else "Total rewards"
        yield _curves(caption, unit, grid, dict(totals[first : first + _MOST_CURVES]))


def _failures(result: SimulationResult, unit: str) -> Figure:
    """The commonest causes are stacked, and the rest are pooled."""
    ranked = sorted(result.blocks.items(), key=lambda item: -item[1].failures_caused.value)
    counts = [np.array(one.failures_caused_by_period) for _, one in ranked]
    stacks = list(zip((_short(name) for name, _ in ranked[:9]), counts, strict=False))
    if len(ranked) > 9:
        stacks.append(("the others", np.sum(counts[9:], axis=0)))
    width, below = result.duration / PERIODS, np.zeros(PERIODS)
    caption = "Simulated system failures in each period of a run, by cause"
    with chart(3.9, 2.5 + 0.18 * math.ceil(len(stacks) / 2)) as axes:
        bars, starts = [], width * np.arange(PERIODS)
        for index, (_, stack) in enumerate(stacks):
            colour = colormaps["tab10"](index)
            bars.append(axes.bar(starts, stack, 0.9 * width, below, align="edge", color=colour)[0])
            below = below + stack
        axes.set_xlabel(unit)
        axes.set_ylim(bottom=0)
        axes.locator_params(nbins=5)
        axes.figure.legend(bars, [name for name, _ in stacks], loc="outside lower left", ncols=2)
        return caption, inline(axes, caption)
