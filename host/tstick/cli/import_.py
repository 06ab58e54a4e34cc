"""`tstick import`."""

from dataclasses import asdict
from pathlib import Path

import click

from tstick.cli.entry_options import component_option
from tstick.cli.options import FILE, json_option, store_option
from tstick.cli.output import print_json
from tstick.cli.table_options import with_table_options
from tstick.files.table_options import TableOptions


@click.command("import", epilog="Example: tstick import repairs.xlsx --dry-run")
@click.argument("file", type=FILE)
@click.option("--dry-run", is_flag=True, help="Say what would change, and change nothing.")
@component_option(help="The component of lives that name none.")
@click.option("--add", is_flag=True, help="Count a life table beside one that it resembles.")
@click.option("--replace", metavar="ID", help="Count a life table in place of this entry.")
@with_table_options
@json_option
@store_option
def command(
    file: Path,
    dry_run: bool,
    component: str | None,
    add: bool,
    replace: str | None,
    table_options: TableOptions,
    as_json: bool,
    store_path: Path,
) -> None:
    """Add a life table, repair sheet, inventory or another store.

    A table may be CSV, TSV or xlsx; its header tells its kind. An import is all or nothing, and
    adds only what the store lacks.
    """
    from tstick.maintenance.importing import import_file

    if add and replace:
        raise click.UsageError("Give --add or --replace, not both.")
    outcome = import_file(
        file,
        store_path,
        table_options,
        dry_run=dry_run,
        component=component,
        add=add,
        replace=replace,
    )
    if as_json:
        print_json({**asdict(outcome), "dry_run": dry_run})
        return
    click.echo(f"{outcome.kind.capitalize()}: {outcome.summary}.")
    if not outcome.changed:
        click.echo("Nothing new: the store is unchanged.")
    elif outcome.kind in ("repair sheet", "inventory"):
        click.echo(
            f"Entries: {outcome.added} new, {outcome.updated} corrected, "
            f"{outcome.unchanged} already known."
        )
    for warning in outcome.warnings:
        click.echo(warning, err=True)
    if outcome.changed:
        click.echo("Dry run: nothing was changed." if dry_run else "Imported.")
