"""`tstick import`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tstick.cli.entry_options import component_option
from tstick.cli.options import FILE, json_option, store_option
from tstick.cli.output import print_json, print_table, print_text
from tstick.cli.table_options import hours_per_unit_option, with_life_table_options
from tstick.files.table_options import TableOptions

if TYPE_CHECKING:
    from tstick.maintenance.import_preview import Preview

_MOST_SHOWN = 20


@click.command("import", epilog="Example: tstick import repairs.xlsx --dry-run")
@click.argument("file", type=FILE)
@click.option(
    "--as", "kind", metavar="KIND", help="lives, repairs, faults, diary or inventory, if in doubt."
)
@click.option("--dry-run", is_flag=True, help="Say what would change, and change nothing.")
@component_option(help="The component of lives that name none.")
@click.option("--add", is_flag=True, help="Count a life table beside one that it resembles.")
@click.option("--replace", metavar="ID", help="Count a life table in place of this entry.")
@hours_per_unit_option
@with_life_table_options
@json_option
@store_option
def command(
    file: Path,
    kind: str | None,
    dry_run: bool,
    component: str | None,
    add: bool,
    replace: str | None,
    table_options: TableOptions,
    as_json: bool,
    store_path: Path,
) -> None:
    """Add an inventory, diary, fault log, repairs, lives or a store.

    A table may be CSV, TSV or xlsx. Its header tells its kind, or else --as does. An import is all
    or nothing, and adds only what the store lacks.
    """
    from tstick.maintenance.importing import import_file, preview_import

    if add and replace:
        raise click.UsageError("Give --add or --replace, not both.")
    choices: dict[str, Any] = {"component": component, "add": add, "replace": replace, "kind": kind}
    preview = preview_import(file, store_path, table_options, **choices) if dry_run else None
    outcome = (
        preview.outcome if preview else import_file(file, store_path, table_options, **choices)
    )
    if as_json:
        foreseen = asdict(preview) if preview else {}
        foreseen.pop("outcome", None)
        print_json({**asdict(outcome), "dry_run": dry_run, **foreseen})
        return
    click.echo(f"{outcome.kind.capitalize()}: {outcome.summary}.")
    print_text(*outcome.how_read)
    if preview:
        _print_preview(preview)
    if not outcome.changed:
        click.echo("Nothing new: the store is unchanged.")
    elif outcome.kind not in ("life table", "store"):
        click.echo(
            f"Entries: {outcome.added} new, {outcome.updated} corrected, "
            f"{outcome.unchanged} already known."
        )
    for warning in outcome.warnings:
        click.echo(warning, err=True)
    if outcome.changed:
        click.echo("Dry run: nothing was changed." if dry_run else "Imported.")


def _print_preview(preview: "Preview") -> None:
    if (reading := preview.reading) and not preview.outcome.how_read:
        columns = ", ".join(f"{heading} as {name}" for heading, name in reading.columns.items())
        order = f" Dates are {reading.date_order}." if reading.date_order else ""
        click.echo(f"Read {columns}.{order}")
    if shown := preview.changes[:_MOST_SHOWN]:
        rows = [(one.effect, one.instrument, one.description) for one in shown]
        print_table(("Change", "Instrument", "Entry"), rows)
    if more := len(preview.changes) - len(shown):
        click.echo(f"And {more:,} more, which --json lists.")
