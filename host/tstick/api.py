"""What the commands compute, for notebooks and programs. docs/api.md has an example.

Hours are use hours, shares are fractions, and bad input raises `TStickError`.
"""

from pathlib import Path

from tstick.domain.history import History
from tstick.domain.lives import Life
from tstick.errors import TStickError
from tstick.estimate.fleet import estimate_fleet
from tstick.estimate.results import FleetEstimate
from tstick.files.component_tables import read_component_table
from tstick.files.life_tables import read_life_table
from tstick.files.table_options import DETECT, TableOptions
from tstick.history.derive import derive_history
from tstick.report.drawing.render import write_page
from tstick.report.fleet.contents import Report
from tstick.report.fleet.json_output import report_json
from tstick.report.fleet.page import report_html
from tstick.store import read_evidence
from tstick.store.location import default_store_path
from tstick.survival.fitting import fit_lives
from tstick.survival.life_models import LifeStudy
from tstick.survival.uncertainty import Estimate

__all__ = [
    "Estimate",
    "FleetEstimate",
    "History",
    "Life",
    "LifeStudy",
    "Report",
    "TStickError",
    "TableOptions",
    "fit_life_table",
    "fit_lives",
    "load_history",
    "load_report",
    "report_json",
    "write_report",
]


def load_history(store: Path | str | None = None) -> History:
    """Runs, failures and lives from a store: by default, the one that the commands use."""
    return derive_history(read_evidence(store or default_store_path()))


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
    """Fit every life in a CSV, TSV or xlsx life table."""
    return fit_lives(read_life_table(Path(path), table_options))
