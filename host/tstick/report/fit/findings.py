"""What a fit comes to, in sentences."""

import math
from collections.abc import Iterator

from tstick.domain.numbers import counted, interval
from tstick.report.fit.contents import FitReport
from tstick.report.fit.phrases import chance, figure, level, per, share, span, within
from tstick.survival.analysis import Analysis, Questions
from tstick.survival.life_models import MODEL_TITLES, LifeStudy

_FEW_FAILURES = 3


def totals(analysis: Analysis) -> str:
    study = analysis.study
    exposure = f"Exposure: {study.exposure_hours:,.8g} {study.unit}."
    if analysis.recurrence:
        return f"Units: {analysis.recurrence.units:,}. Repairs: {study.failures:,}. {exposure}"
    return f"Lives: {study.lives:,}. Failures: {study.failures:,}. {exposure}"


def warnings(report: FitReport) -> list[str]:
    """What a reader must know before trusting a figure."""
    analysis, questions = report.analysis, report.questions
    pooled = "All groups pooled: " * (len(analysis.groups) > 1)
    found = [*report.notes, *(pooled + text for text in cautions(analysis, questions))]
    for name, group in analysis.groups.items():
        found += [f"{name}: {text}" for text in _misfit(group)]
    return found


def findings(report: FitReport) -> list[str]:
    analysis = report.analysis
    found = list(_of_repairs(analysis) if analysis.recurrence else _of_lives(analysis))
    if analysis.fit_test and not analysis.fit_test.rejected:
        test = chance(analysis.fit_test)
        found.append(
            f"A test of whether the {_title(analysis)} model fits finds no fault ({test})."
        )
    elif analysis.model and not analysis.fit_test:
        found.append("There are too few failures or inspections to tell whether any model fits.")
    if not analysis.recurrence:
        found += [*_of_thin_data(analysis), *analysis.study.notes]
    found += _of_target(report)
    if len(analysis.groups) > 1:
        found = [f"All groups pooled: {' '.join(found)}"]
    return [*_of_groups(report), *found]


def cautions(analysis: Analysis, questions: Questions) -> Iterator[str]:
    study = analysis.study
    if (test := study.constant_rate_test) and test.rejected:
        rising = study.models["weibull"].parameters["shape"].value > 1
        yield (
            f"A constant rate is rejected (likelihood ratio {test.statistic:.1f}, {chance(test)}): "
            f"the rate {'rises' if rising else 'falls'} with age."
        )
    yield from _misfit(analysis)
    oldest = study.curve.hours[-1]
    if (analysis.model or analysis.stated_shape) and any(age > oldest for age in questions.at):
        yield f"No part was seen beyond {span(oldest, study.unit)}, so later ages are extrapolated."


def _misfit(analysis: Analysis) -> Iterator[str]:
    if analysis.model and analysis.fit_test and analysis.fit_test.rejected:
        yield (
            f"The {_title(analysis)} model does not fit: failures came at other ages than it "
            f"expects ({chance(analysis.fit_test)}). Trust the curve over its figures."
        )


def _title(analysis: Analysis) -> str:
    assert analysis.model
    if analysis.recurrence:
        return "power-law" if analysis.model.name == "weibull" else "constant-rate"
    return MODEL_TITLES[analysis.model.name]


def _of_lives(analysis: Analysis) -> Iterator[str]:
    study, model = analysis.study, analysis.model
    ranked = sum(one.aicc is not None for one in study.models.values()) > 1
    if study.best and ranked and study.constant_rate_test:
        yield f"Lowest AICc: {MODEL_TITLES[study.best]}. A gap under 2 decides nothing."
    if limited := study.models.get("limited_weibull"):
        fraction = limited.parameters["fraction"]
        yield (
            f"By the limited Weibull, {share(fraction.value)} of the parts "
            f"({interval(fraction, share)}) are bad. It has the rest never failing, so some "
            "lives are ∞; wear beyond the ages seen is not in the data."
        )
    if model and model.name == "exponential" and study.constant_rate_test:
        yield (
            "The answers come from the Exponential model, so their intervals take a constant rate "
            "as given. Those of --model weibull do not."
        )
    elif model:
        yield f"The answers come from the {_title(analysis)} model."


def _of_thin_data(analysis: Analysis) -> Iterator[str]:
    study = analysis.study
    for reason in dict.fromkeys(study.refusals.values()):
        titles = [MODEL_TITLES[name] for name, why in study.refusals.items() if why == reason]
        yield f"Not fitted: {', '.join(titles)}. {reason}"
    if study.constant_rate_test is None:
        yield from _exact_bound(study)
    if study.failures < _FEW_FAILURES and study.rate_bounds and not analysis.stated_shape:
        yield "If you know the Weibull shape of such parts, --shape gives bounds that allow for it."


def _exact_bound(study: LifeStudy) -> Iterator[str]:
    if bounds := study.rate_bounds:
        yield (
            f"Exact bound: with {level((1 + study.confidence) / 2)} confidence a constant rate is "
            f"at most {figure(bounds.high)} {per(study.unit)}, which is a mean life of at least "
            f"{figure(1 / bounds.high)} {study.unit}."
        )


def _of_repairs(analysis: Analysis) -> Iterator[str]:
    study = analysis.study
    if (test := study.constant_rate_test) and not test.rejected:
        yield f"Repairs show no trend with age ({chance(test)} against a constant rate)."
    if not test:
        yield f"No power law is fitted to {counted(study.failures, 'repair')} like these."
        yield from _exact_bound(study)
    if analysis.model:
        yield f"The answers come from the {_title(analysis)} model."


def _of_groups(report: FitReport) -> Iterator[str]:
    analysis = report.analysis
    if test := analysis.log_rank:
        verdict = "differ" if test.rejected else "cannot be told apart"
        yield f"By the log-rank test the groups {verdict} ({chance(test)})."
    elif len(analysis.groups) == 1:
        yield f"Every row has the same {report.by}, so there is nothing to compare."
    elif analysis.groups:
        yield "No failure came while two groups were at risk, so they cannot be compared."
    if (common := analysis.common_shape) and common.test.rejected:
        yield f"The groups have different Weibull shapes ({chance(common.test)})."
    elif common:
        yield f"One Weibull shape holds for all ({chance(common.test)}): {within(common.shape)}."


def _of_target(report: FitReport) -> Iterator[str]:
    plan, shown = report.demonstration, report.analysis.demonstrated
    if plan and shown is not None:
        enough = shown >= plan.reliability or math.isclose(shown, plan.reliability)
        yield (
            f"These lives {'already' if enough else 'do not'} demonstrate the target: with "
            f"{level(plan.confidence)} confidence, reliability at "
            f"{span(plan.age, report.reading.unit)} is at least {share(shown)}."
        )
