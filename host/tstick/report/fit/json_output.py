"""The document that `tstick fit --json` prints. docs/fit.md lists its keys."""

from typing import Any

from tstick.domain.plain import plain
from tstick.report.fit.contents import FitReport
from tstick.report.fit.findings import cautions
from tstick.survival.analysis import Analysis, Questions
from tstick.survival.life_models import MODEL_TITLES, LifeModel
from tstick.survival.stated_shape import StatedShape


def fit_json(report: FitReport) -> dict[str, Any]:
    """As dicts and lists. An unbounded or undefined number is None."""
    analysis, common = report.analysis, report.analysis.common_shape
    whole = _fit(analysis, report.questions)
    whole["notes"] += report.notes
    return {
        **whole,
        "reading": list(report.reading.sentences),
        "demonstration": plain(report.demonstration),
        "by": report.by,
        "groups": {name: _fit(one, report.questions) for name, one in analysis.groups.items()},
        "log_rank_p": analysis.log_rank.p_value if analysis.log_rank else None,
        "log_rank": plain(analysis.log_rank),
        "common_shape": common and {"holds": not common.test.rejected, **plain(common)},
    }


def _fit(analysis: Analysis, questions: Questions) -> dict[str, Any]:
    study, model = analysis.study, analysis.model
    document: dict[str, Any] = plain(
        {
            "unit": study.unit,
            "confidence": study.confidence,
            "lives": study.lives,
            "failures": study.failures,
            "exposure_hours": study.exposure_hours,
            "rate_bounds": study.rate_bounds,
            "models": {name: _model(study.models.get(name), questions) for name in MODEL_TITLES},
            "best": study.best,
            "answered_by": model.name if model else None,
            "refusals": study.refusals,
            "constant_rate_test": study.constant_rate_test,
            "fit_test": analysis.fit_test,
            "observed": _listed("age", analysis.observed),
            "stated_shape": _stated(analysis.stated_shape),
            "demonstrated": analysis.demonstrated,
            "recurrent": _recurrent(analysis, questions),
            "curve_method": study.curve_method,
            "notes": [*cautions(analysis, questions), *study.notes],
        }
    )
    # The curve may be long, and holds only finite numbers.
    return document | {"kaplan_meier": {key: list(x) for key, x in vars(study.curve).items()}}


def _model(model: LifeModel | None, questions: Questions) -> dict[str, object] | None:
    if model is None:
        return None
    estimates = {**model.parameters, "b10_hours": model.b10_hours, "mean_life": model.mean_life()}
    return {
        **{name: estimate.value for name, estimate in estimates.items()},
        "log_likelihood": model.log_likelihood,
        "aicc": model.aicc,
        "intervals": estimates,
        "reliability": _listed("age", {age: model.reliability(age) for age in questions.at}),
        "b_lives": _listed("percent", {x: model.b_life(x) for x in questions.b_life}),
    }


def _stated(stated: StatedShape | None) -> dict[str, object] | None:
    if stated is None:
        return None
    return {
        "shape": stated.shape,
        "scale": stated.scale,
        "mean_life": stated.mean_life,
        "reliability": _listed("age", stated.reliabilities),
        "b_lives": _listed("percent", stated.b_lives),
    }


def _recurrent(analysis: Analysis, questions: Questions) -> dict[str, object] | None:
    if analysis.recurrence is None:
        return None
    study, model, power_law = analysis.study, analysis.model, None
    if model and model.name == "weibull":
        values = {name: estimate.value for name, estimate in model.parameters.items()}
        power_law = {**values, "intervals": model.parameters}
    expected = {age: model.region.cumulative_hazard(age) for age in questions.at} if model else {}
    return {
        "exposure": study.exposure_hours,
        "events": study.failures,
        "rate": study.rate_bounds,
        **vars(analysis.recurrence),
        "power_law": power_law,
        "expected": _listed("age", expected),
    }


def _listed(key: str, answers: Any) -> list[dict[str, object]]:
    return [{key: asked, **plain(answer)} for asked, answer in answers.items()]
