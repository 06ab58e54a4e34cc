"""The fleet report as one HTML file."""

from collections.abc import Iterator
from dataclasses import dataclass

from tstick.domain.components import COMPONENTS
from tstick.domain.history import Period
from tstick.estimate.rates.ageing import p_phrase
from tstick.estimate.results import ComponentEstimate, FleetEstimate
from tstick.plan.planner import outline_plan
from tstick.report.drawing.render import render
from tstick.report.drawing.scales import LinearScale, LogScale
from tstick.report.fleet import headlines
from tstick.report.fleet.actions import actions, battery_outlook
from tstick.report.fleet.charts import Chart, progress_chart, runs_path, survival_chart
from tstick.report.fleet.contents import Report
from tstick.report.fleet.tonight import next_show
from tstick.survival.life_models import MODEL_TITLES, LifeStudy

PER_MILLION = 1e6


@dataclass(frozen=True)
class _Survival:
    generation: str
    component: ComponentEstimate
    study: LifeStudy
    chart: Chart


def report_html(report: Report) -> str:
    """The page. It holds no time of writing, so the same store gives the same bytes."""
    fleet, sticks = report.estimate, report.history.instruments
    rates = (
        PER_MILLION * rate
        for one in fleet.components.values()
        for rate in (one.predicted_rate_per_hour, one.rate_per_hour.low, one.rate_per_hour.high)
    )
    return render(
        "fleet/page.html",
        report=report,
        fleet=fleet,
        last_seen=max((stick.last_seen for stick in sticks if stick.last_seen), default=None),
        words=headlines,
        actions=actions(report),
        meanings=COMPONENTS,
        model_titles=MODEL_TITLES,
        per_million=PER_MILLION,
        rate_scale=LogScale.covering(rates),
        hours_scale=LinearScale(max((stick.use_hours for stick in sticks), default=0.0)),
        survivals=list(_survivals(fleet)),
        progress=_progress(fleet),
        plan=outline_plan(report.history, report.table, fleet),
        battery_outlook=battery_outlook,
        next_show=next_show,
        dates=_dates,
        p_phrase=p_phrase,
        runs_path=runs_path,
    )


def _survivals(fleet: FleetEstimate) -> Iterator[_Survival]:
    for generation in fleet.generations.values():
        for name, study in generation.studies.items():
            if study.failures and study.curve.hours and name in generation.components:
                chart = survival_chart(study)
                yield _Survival(generation.name, generation.components[name], study, chart)


def _progress(fleet: FleetEstimate) -> dict[str, Chart]:
    steps = fleet.milestones
    if len(steps) < 2 or not steps[-1].use_hours:
        return {}
    hours = [step.use_hours for step in steps]
    pir, pmr = (fleet.targets[name].limit for name in ("pir", "pmr"))
    charts = {
        "PIR": progress_chart(hours, [step.pir for step in steps], pir),
        "PMR": progress_chart(hours, [step.pmr for step in steps], pmr),
        "DMC": progress_chart(hours, [step.dmc for step in steps], None),
    }
    return {name: chart for name, chart in charts.items() if chart}


def _dates(period: Period) -> str:
    first, last = (
        end.astimezone().date() if end else None for end in (period.earliest, period.latest)
    )
    if first and last:
        return str(first) if first == last else f"{first} to {last}"
    return f"by {last}" if last else f"after {first}" if first else "date unknown"
