"""`tstick plan`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tstick.cli import options
from tstick.cli.output import print_json, print_table, print_text
from tstick.cli.table_options import with_table_options
from tstick.files.table_options import TableOptions

if TYPE_CHECKING:
    from tstick.plan.results import Plan

_COUNT = click.IntRange(min=0)
_AMOUNT = options.Number(min=0, max=1e6)


@click.command(epilog="Example: tstick plan --instruments 5 --needed 4 --months 3")
@click.argument("season_file", type=options.FILE, required=False)
@click.option(
    "--instruments", type=click.IntRange(min=1), help="Sticks played. Default: those in service."
)
@click.option(
    "--needed", type=click.IntRange(min=1), help="Sticks that the piece needs. Default: all."
)
@click.option("--months", type=options.POSITIVE, help="The season's length. Default: 12.")
@options.performance_hours_option
@click.option("--performances-per-month", type=options.POSITIVE, help="Default: from the logs.")
@click.option("--intensity", type=options.POSITIVE, help="How hard the playing is. 1 is as logged.")
@click.option("--hot-spares", type=_COUNT, help="Spare sticks that are played along.")
@click.option("--cold-spares", type=_COUNT, help="Spare sticks that wait in their cases.")
@click.option(
    "--technician-hours", type=_AMOUNT, help="The technician's hours a month. Default: 10."
)
@click.option("--turnaround-days", type=_AMOUNT, help="The technician's business days. Default: 5.")
@click.option(
    "--target-availability",
    type=options.Number(0, 1, min_open=True, max_open=True),
    help="What the spare parts are to achieve. Default: 0.99.",
)
@click.option(
    "--runs", type=click.IntRange(min=20), help="Seasons to simulate. Default: by their size."
)
@click.option("--seed", type=_COUNT, default=1, help="The simulation's seed. Default: 1.")
@click.option("--out", type=options.PAGE, help="Also write the plan as one HTML file.")
@options.json_option
@options.components_option
@with_table_options
@options.store_option
def command(
    season_file: Path | None,
    runs: int | None,
    seed: int,
    out: Path | None,
    as_json: bool,
    components_path: Path | None,
    table_options: TableOptions,
    store_path: Path,
    **flags: Any,
) -> None:
    """Simulate a season: shows lost, repairs, spares and what-ifs.

    SEASON_FILE is optional. It is TOML, and also takes the artist's upkeep, tools and spare parts.
    A flag overrides it.
    """
    from tstick.cache import read_history
    from tstick.files.component_tables import read_component_table
    from tstick.plan.planner import plan_season
    from tstick.plan.request import make_season

    table = read_component_table(components_path, table_options)
    history = read_history(store_path)
    spares = {"hot_sticks": flags.pop("hot_spares"), "cold_sticks": flags.pop("cold_spares")}
    technician = {
        "hours_per_month": flags.pop("technician_hours"),
        "turnaround_days": flags.pop("turnaround_days"),
    }
    season = make_season(history, season_file, spares=spares, technician=technician, **flags)
    plan = plan_season(history, table, season, runs, seed)
    if out:
        from tstick.report.drawing.render import write_page
        from tstick.report.plan.page import plan_html

        write_page(out, plan_html(plan))
    if as_json:
        print_json(plan.document())
    else:
        _print(plan)
    if out:
        click.echo(f"Page: {out.resolve()}", err=as_json)


def _print(plan: "Plan") -> None:
    from tstick.report.plan import text_tables

    print_text(*text_tables.cautions(plan), text_tables.question(plan), "")
    for table in text_tables.tables(plan).values():
        print_table(table.header, table.rows, table.title)
        print_text(table.note, "")
    print_text("Assumptions", *(f"- {sentence}" for sentence in plan.assumptions))
