"""What the commands compute, for notebooks and programs. docs/api.md has an example.

Hours are use hours, shares are fractions, and bad input raises `TStickError`.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tstick.cache import read_history
from tstick.domain.history import History
from tstick.domain.lives import Life
from tstick.domain.runs import RunFacts, StickRuns
from tstick.errors import TStickError
from tstick.estimate.fleet import estimate_fleet
from tstick.estimate.rates import estimate_rates
from tstick.estimate.results import FleetEstimate
from tstick.files.component_tables import read_component_table
from tstick.files.life_tables import LifeReading, read_lives
from tstick.files.table_options import DETECT, LifeOptions, TableOptions
from tstick.history.run_facts import run_facts, stick_runs
from tstick.models.reader.store_names import StoreNames
from tstick.plan.planner import plan_season
from tstick.plan.request import checked_keys, make_season
from tstick.plan.results import Plan
from tstick.report.drawing.render import write_page
from tstick.report.fit.contents import FitReport, load_fit
from tstick.report.fit.json_output import fit_json
from tstick.report.fleet.contents import Report
from tstick.report.fleet.json_output import report_json
from tstick.report.fleet.page import report_html
from tstick.report.model.contents import ModelReport
from tstick.report.plan.text_tables import rate_cautions
from tstick.store import read_evidence
from tstick.store.location import default_store_path
from tstick.survival.analysis import Questions
from tstick.survival.demonstration import plan_demonstration
from tstick.survival.fitting import fit_lives
from tstick.survival.life_models import LifeStudy
from tstick.survival.uncertainty import Estimate

if TYPE_CHECKING:
    from tstick.models.diagram.simulation import SystemFailure

__all__ = [
    "Estimate",
    "FitReport",
    "FleetEstimate",
    "History",
    "Life",
    "LifeOptions",
    "LifeReading",
    "LifeStudy",
    "ModelReport",
    "Plan",
    "Questions",
    "Report",
    "RunFacts",
    "StickRuns",
    "TStickError",
    "TableOptions",
    "fit_json",
    "fit_life_table",
    "fit_lives",
    "load_fit",
    "load_history",
    "load_model",
    "load_plan",
    "load_report",
    "load_run",
    "load_runs",
    "model_json",
    "plan_demonstration",
    "plan_json",
    "read_lives",
    "report_json",
    "write_fit",
    "write_model",
    "write_plan",
    "write_report",
]


_LEAST_RUNS = 20


def load_history(store: Path | str | None = None) -> History:
    """Runs, failures and lives from a store: by default, the one that the commands use."""
    return read_history(store or default_store_path())


def load_runs(stick: str, store: Path | str | None = None) -> StickRuns:
    """What `tstick runs STICK` lists."""
    return stick_runs(read_evidence(store or default_store_path()), stick)


def load_run(stick: str, run: int | str, store: Path | str | None = None) -> RunFacts:
    """What `tstick runs STICK RUN` shows. `run` may also be `last`, or a failure's ID."""
    return run_facts(read_evidence(store or default_store_path()), stick, run)


def load_report(
    store: Path | str | None = None,
    *,
    components: Path | str | None = None,
    performance_hours: float | None = None,
    performances_per_month: float | None = None,
    intensity: float = 1.0,
    table_options: TableOptions = DETECT,
) -> Report:
    """What `tstick report` shows. The arguments are its options."""
    table = read_component_table(Path(components) if components else None, table_options)
    history = load_history(store)
    estimate = estimate_fleet(
        history,
        table,
        performance_hours=performance_hours,
        performances_per_month=performances_per_month,
        intensity=intensity,
    )
    return Report(history, table, estimate)


def write_report(report: Report, path: Path | str) -> None:
    """Write the report as one offline HTML file."""
    write_page(Path(path), report_html(report))


def fit_life_table(path: Path | str, table_options: TableOptions = DETECT) -> LifeStudy:
    """Fit every life in a CSV, TSV or xlsx life table, in the table's own unit."""
    reading = read_lives(path, table_options)
    return replace(fit_lives(reading.lives), unit=reading.unit)


def write_fit(report: FitReport, path: Path | str) -> None:
    """Write the fit's charts and tables as one offline HTML file."""
    from tstick.report.fit.page import fit_html  # It loads matplotlib.

    write_page(Path(path), fit_html(report))


def load_plan(
    store: Path | str | None = None,
    *,
    season_file: Path | str | None = None,
    runs: int | None = None,
    seed: int = 1,
    components: Path | str | None = None,
    table_options: TableOptions = DETECT,
    **keys: object,
) -> Plan:
    """What `tstick plan` shows. `keys` are those of a season file, and override the one given.

    A table's keys come as a dict: `spares={"cold_sticks": 1}`.
    """
    if seed < 0 or (runs is not None and runs < _LEAST_RUNS):
        raise TStickError(f"A plan needs at least {_LEAST_RUNS} runs, and a seed of 0 or more.")
    table = read_component_table(Path(components) if components else None, table_options)
    history = load_history(store)
    season = make_season(history, Path(season_file) if season_file else None, **checked_keys(keys))
    return plan_season(history, table, season, runs, seed)


def plan_json(plan: Plan) -> dict[str, Any]:
    """What `tstick plan --json` prints."""
    return plan.document()


def write_plan(plan: Plan, path: Path | str) -> None:
    """Write the plan as one offline HTML file."""
    from tstick.report.plan.page import plan_html  # It loads matplotlib.

    write_page(Path(path), plan_html(plan))


def load_model(
    path: Path | str,
    store: Path | str | None = None,
    *,
    parameters: Mapping[str, float | str] | None = None,
    components: Path | str | None = None,
    table_options: TableOptions = DETECT,
    on_failures: Callable[[Iterable["SystemFailure"]], object] | None = None,
) -> ModelReport:
    """What `tstick model` shows. The store is read only if the model names one of its values.

    `parameters` replace the file's, and `on_failures` is given every simulated failure.
    """
    from tstick.models.evaluation import evaluate_file  # It loads scipy.optimize.

    table = read_component_table(Path(components) if components else None, table_options)
    history = cache(lambda: load_history(store))
    names = StoreNames(lambda: estimate_rates(history(), table))
    evaluation = evaluate_file(Path(path), names, parameters, on_failures)
    cautions = rate_cautions(history().simulated, names.rates.is_prediction) if names.used else []
    return ModelReport(evaluation, names.used, tuple(cautions))


def model_json(model: ModelReport) -> dict[str, Any]:
    """What `tstick model --json` prints."""
    more = {"store": dict(model.store_values), "cautions": list(model.cautions)}
    return model.evaluation.document() | more


def write_model(model: ModelReport, path: Path | str) -> None:
    """Write the model's drawings, tables and curves as one offline HTML file."""
    from tstick.report.model.page import model_html  # It loads matplotlib.

    write_page(Path(path), model_html(model.evaluation, model.cautions))
