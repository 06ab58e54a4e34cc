"""The report as one JSON document. docs/report.md lists its keys."""

from typing import Any

from tstick.domain.history import Instrument
from tstick.domain.plain import plain
from tstick.estimate.results import GenerationEstimate
from tstick.report.fleet.actions import actions
from tstick.report.fleet.contents import Report
from tstick.report.fleet.tonight import Readiness, tonight


def report_json(report: Report) -> dict[str, Any]:
    """Plain dicts, lists and numbers. An unbounded or unknown number is None."""
    fleet, ready = report.estimate, tonight(report)
    document: dict[str, Any] = plain(
        {
            "is_prediction": fleet.is_prediction,
            "simulated": report.history.simulated,
            "use_hours": fleet.use_hours,
            "failures": fleet.failures,
            "performance_hours": fleet.performances.hours,
            **vars(fleet.figures),
            "targets": fleet.targets,
            "performances": fleet.performances,
            "components": fleet.components,
            "improvements": fleet.improvements,
            "generations": {name: _generation(one) for name, one in fleet.generations.items()},
            "comparison": fleet.comparison,
            "intensity": fleet.intensity,
            "trend": fleet.trend,
            "instruments": {
                one.name: _instrument(one, report, ready[one.name])
                for one in report.history.instruments
            },
            "actions": actions(report),
            "milestones": fleet.milestones,
            "assumptions": fleet.assumptions,
            "gaps": report.gaps,
            "bound": fleet.bound,
            "misfits": fleet.misfits,
            "currency": fleet.currency,
        }
    )
    return document


def _generation(generation: GenerationEstimate) -> dict[str, Any]:
    """The same keys for the figures as the fleet has."""
    rest = {key: value for key, value in vars(generation).items() if key != "figures"}
    rest["studies"] = plain(generation.studies)
    for study in rest["studies"].values():
        for model in study["models"].values():
            model.pop("allowed", None)  # Hundreds of points, from which the intervals came.
    return rest | vars(generation.figures)


def _instrument(stick: Instrument, report: Report, ready: Readiness) -> dict[str, Any]:
    estimate = report.estimate.instruments.get(stick.name)
    return {
        "generation": stick.generation,
        "retired": stick.retired,
        "use_hours": stick.use_hours,
        "diary_hours": stick.diary_hours,
        "guessed_hours": stick.guessed_hours,
        "powered_hours": stick.powered_hours,
        "runs": len(stick.runs),
        "glitches": sum(glitch.count for glitch in stick.glitches),
        "failures": stick.failures,
        "tonight": {"fitness": ready.fitness, "reasons": ready.reasons},
        **(vars(estimate) if estimate else {}),
    }
