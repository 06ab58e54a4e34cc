"""`tstick export`."""

from pathlib import Path

import click

from tstick.cli.options import store_option

TABLES = ("events", "failures", "repairs", "lives", "diary", "guesses", "signals")


@click.command("export", epilog="Example: tstick export lives --out tables")
@click.argument("tables", nargs=-1, type=click.Choice(TABLES))
@click.option(
    "--out",
    "folder",
    metavar="DIR",
    type=click.Path(file_okay=False, path_type=Path),
    default="tstick-export",
    show_default=True,
    help="The folder to write to.",
)
@store_option
def command(tables: tuple[str, ...], folder: Path, store_path: Path) -> None:
    """Write events, failures, repairs, lives, the diary and signals as CSV.

    With no table named, all that the store has are written. R, lifelines and `tstick fit` read
    them as they are.
    """
    from tstick.domain.numbers import counted
    from tstick.maintenance.export import export_tables, usual_tables
    from tstick.store import read_evidence

    evidence = read_evidence(store_path)
    for path, rows in export_tables(evidence, folder, tables or usual_tables(evidence)).items():
        click.echo(f"{path}: {counted(rows, 'row')}")
