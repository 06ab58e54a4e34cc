"""A fit's tables, for the terminal and the page alike."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from math import inf

from tstick.domain.numbers import interval
from tstick.report.drawing.text_table import TextTable
from tstick.report.fit.contents import FitReport
from tstick.report.fit.phrases import figure, level, per, share, span, within
from tstick.survival.analysis import Analysis, Questions
from tstick.survival.demonstration import Demonstration
from tstick.survival.life_models import MODEL_TITLES, LifeStudy
from tstick.survival.stated_shape import Bound, StatedShape
from tstick.survival.uncertainty import Estimate

_MOST_STEPS = 12


def tables(report: FitReport) -> list[TextTable]:
    analysis, questions = report.analysis, report.questions
    ranges = f"{level(questions.confidence)} interval"
    pooled = ", all groups pooled" if analysis.groups else ""
    found = []
    if analysis.groups:
        found += [_groups(report), _group_answers(report, ranges)]
    rows = list(_answers(analysis, questions))
    found.append(TextTable(f"Answers{pooled}", ["Figure", "Value", ranges], rows))
    if analysis.recurrence:
        found.append(_mean_cumulative(analysis, ranges))
    else:
        header = ["Model", "Figure", "Value", ranges, "Log-lik.", "AICc"]
        found.append(TextTable(f"Models{pooled}", header, list(_models(analysis.study))))
    if analysis.study.curve_method == "Turnbull":
        found.append(_inspections(analysis.study, ranges))
    if analysis.stated_shape:
        found.append(_stated(analysis.stated_shape, analysis.study))
    if report.demonstration:
        found.append(demonstration_table(report.demonstration, report.reading.unit))
    return [table for table in found if table.rows]


def demonstration_table(plan: Demonstration, unit: str) -> TextTable:
    note = "With --shape, a longer test can use fewer parts."
    if plan.shape:
        note = f"A test of another length than the target's age rests on the shape {plan.shape:g}."
    return TextTable(
        f"Tests that would demonstrate {level(plan.reliability)} at {span(plan.age, unit)}, "
        f"with {level(plan.confidence)} confidence",
        ["Parts", f"Each for ({unit})", "Failures allowed"],
        [[f"{x.parts:,}", _no_less(x.length), str(x.failures)] for x in plan.trials],
        note,
    )


def _no_less(length: float) -> str:
    """A test that is rounded down would fall short."""
    rounded = float(f"{length:.3e}")
    if rounded < length * (1 - 1e-12):
        rounded += float(f"0.001e{f'{length:e}'.split('e')[1]}")
    return f"{rounded:,.10g}"


def _row(name: str, estimate: Estimate, form: Callable[[float], str] = figure) -> list[str]:
    return [name, form(estimate.value), interval(estimate, form) if estimate.low < inf else "-"]


def _answers(analysis: Analysis, questions: Questions) -> Iterator[list[str]]:
    model, study, unit = analysis.model, analysis.study, analysis.study.unit
    if analysis.recurrence:
        yield from _repair_answers(analysis, questions)
        return
    for age in questions.at:
        if model:
            yield _row(f"Reliability at {span(age, unit)}", model.reliability(age), share)
        if seen := analysis.observed.get(age):
            yield _row(f"Seen at {span(age, unit)}, by {study.curve_method}", seen, share)
    if model:
        for percent in questions.b_life:
            yield _row(f"B{percent:g} life ({unit})", model.b_life(percent))
        yield _row(f"Mean life ({unit})", model.mean_life())


def _repair_answers(analysis: Analysis, questions: Questions) -> Iterator[list[str]]:
    model, study = analysis.model, analysis.study
    if study.rate_bounds:
        yield _row(f"Repairs {per(study.unit)}, on average", study.rate_bounds)
    if model and model.name == "weibull":
        oldest = study.curve.hours[-1]
        yield _row(f"Repairs {per(study.unit)}, at {oldest:,.6g}", model.region.hazard(oldest))
        yield _row("Power-law shape", model.parameters["shape"])
        yield _row(f"Power-law scale ({study.unit})", model.parameters["scale"])
    for age in questions.at:
        if model:
            name = f"Repairs of one unit by {span(age, study.unit)}"
            yield _row(name, model.region.cumulative_hazard(age))
        if seen := analysis.observed.get(age):
            yield _row(f"Seen by {span(age, study.unit)}", seen)


def _models(study: LifeStudy) -> Iterator[list[str]]:
    for name, model in study.models.items():
        aicc = "-" if model.aicc is None else f"{model.aicc:.2f}"
        title, scores = MODEL_TITLES[name], [f"{model.log_likelihood:.3f}", aicc]
        for key, each in {**model.parameters, "B10": model.b10_hours}.items():
            yield [title, *_row(key, each), *scores]
            title, scores = "", ["", ""]


def _groups(report: FitReport) -> TextTable:
    analysis, unit = report.analysis, report.reading.unit
    common = analysis.common_shape
    scales = common.scales if common and not common.test.rejected else {}
    rows = []
    for name, group in analysis.groups.items():
        study, weibull = group.study, group.study.models.get("weibull")
        size = group.recurrence.units if group.recurrence else study.lives
        shown = weibull.parameters.values() if weibull and study.constant_rate_test else ()
        fitted = [within(estimate) for estimate in shown] or ["-", "-"]
        shared = [within(scales[name]) if name in scales else "-"] if scales else []
        rows.append([name, f"{size:,}", f"{study.failures:,}", *fitted, *shared])
    sizes = ["Units", "Repairs"] if analysis.recurrence else ["Lives", "Failures"]
    header = [report.by or "", *sizes, "Weibull shape", f"Scale ({unit})"]
    return TextTable("Groups", header + ["Scale at the common shape"] * bool(scales), rows)


def _group_answers(report: FitReport, ranges: str) -> TextTable:
    rows = []
    for name, group in report.analysis.groups.items():
        first = [name, MODEL_TITLES[group.model.name] if group.model else "-"]
        answers = list(_answers(group, report.questions))
        if stated := group.stated_shape:
            answers += [
                [f"{what}, at shape {stated.shape:g}", value, f"at least {least}"]
                for what, value, least in _stated(stated, group.study).rows
            ]
        for row in answers:
            rows.append([*first, *row])
            first = ["", ""]
    return TextTable(
        "Answers by group", [report.by or "", "Model", "Figure", "Value", ranges], rows
    )


def _mean_cumulative(analysis: Analysis, ranges: str) -> TextTable:
    curve = analysis.recurrence
    assert curve
    ends = (curve.age[-1] * n / 6 for n in range(1, 7) if curve.age)
    steps = sorted({bisect_right(curve.age, end * (1 + 1e-12)) - 1 for end in ends} - {-1})
    rows = [_row(f"{curve.age[n]:,.6g}", curve.at(curve.age[n])) for n in steps]
    header = [f"Age ({analysis.study.unit})", "Repairs of one unit", ranges]
    return TextTable("Mean cumulative function", header, rows)


def _inspections(study: LifeStudy, ranges: str) -> TextTable:
    curve = study.curve
    steps = [n for n in range(1, len(curve.hours)) if curve.survival[n] < curve.survival[n - 1]]
    stride = -(-len(steps) // _MOST_STEPS) or 1
    rows = [
        _row(
            f"{curve.hours[n]:,.6g}",
            Estimate(curve.survival[n], curve.low[n], curve.high[n]),
            share,
        )
        for n in steps[::-stride][::-1]
    ]
    return TextTable("Turnbull's curve", [f"Age ({study.unit})", "Surviving", ranges], rows)


def _stated(stated: StatedShape, study: LifeStudy) -> TextTable:
    def row(name: str, bound: Bound, form: Callable[[float], str] = figure) -> list[str]:
        return [name, "-" if bound.value is None else form(bound.value), form(bound.at_least)]

    unit = study.unit
    rows = [
        row(f"Reliability at {span(x, unit)}", y, share) for x, y in stated.reliabilities.items()
    ]
    rows += [row(f"B{percent:g} life ({unit})", bound) for percent, bound in stated.b_lives.items()]
    rows += [row(f"Mean life ({unit})", stated.mean_life), row(f"Scale ({unit})", stated.scale)]
    note = "These limits are one-sided, and hold only if that shape is right."
    if study.constant_rate_test:
        own = study.models["weibull"].parameters["shape"]
        if not own.low <= stated.shape <= own.high:
            note += f" The data speak against it: they give {within(own)}."
    header = ["Figure", "Value", f"At least, with {level(study.confidence)} confidence"]
    return TextTable(f"If the Weibull shape is {stated.shape:g}", header, rows, note)
