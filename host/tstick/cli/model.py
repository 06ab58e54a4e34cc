"""`tstick model`."""

import csv
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tstick.cli import options
from tstick.cli.output import print_json, print_table, print_text
from tstick.cli.table_options import with_table_options
from tstick.files.table_options import TableOptions

if TYPE_CHECKING:
    from tstick.models.diagram.simulation import SystemFailure
    from tstick.models.evaluation import Evaluation


def _changes(
    _ctx: click.Context, _param: click.Parameter, pairs: tuple[str, ...]
) -> dict[str, str]:
    if wrong := [pair for pair in pairs if "=" not in pair]:
        raise click.BadParameter(f"{wrong[0]!r} is not NAME=VALUE, such as trucks=2.")
    return {name.strip(): value for name, _, value in (pair.partition("=") for pair in pairs)}


@click.command(epilog="Example: tstick model docs/examples/models/quartet.toml --out quartet.html")
@click.argument("file", type=options.FILE)
@click.option("--out", type=options.PAGE, help="Also write an HTML page, with drawings and curves.")
@options.json_option
@click.option(
    "--set",
    "changes",
    metavar="NAME=VALUE",
    multiple=True,
    callback=_changes,
    help="Replace a parameter. May be repeated.",
)
@click.option(
    "--failures",
    "failures_path",
    type=options.FILE,
    help="List every simulated failure in this new CSV file.",
)
@options.components_option
@with_table_options
@options.store_option
def command(
    file: Path,
    out: Path | None,
    as_json: bool,
    changes: dict[str, str],
    failures_path: Path | None,
    components_path: Path | None,
    table_options: TableOptions,
    store_path: Path,
) -> None:
    """Evaluate a block diagram or a Markov model from a TOML file."""
    from tstick import api

    with _failure_log(failures_path) as log:
        model = api.load_model(
            file,
            store_path,
            parameters=changes,
            components=components_path,
            table_options=table_options,
            on_failures=log,
        )
    if out:
        api.write_model(model, out)
    if as_json:
        print_json(api.model_json(model))
    else:
        _print(model.evaluation, model.cautions)
    if out:
        click.echo(f"Page: {out.resolve()}", err=as_json)


@contextmanager
def _failure_log(path: Path | None) -> Iterator[Callable[[Iterable["SystemFailure"]], None] | None]:
    """Rows are written as they come, since a million runs would not fit in memory."""
    from tstick.errors import TStickError
    from tstick.models.diagram.simulation import SystemFailure

    if path is None:
        yield None
        return
    if path.exists():
        raise TStickError(f"{path} exists. Give --failures a new name, or remove that file.")
    try:
        with path.open("x", encoding="utf-8", newline="") as stream:
            writer = csv.writer(stream)
            writer.writerow(SystemFailure._fields)
            yield writer.writerows
    except TStickError:
        path.unlink()
        raise


def _print(evaluation: "Evaluation", cautions: tuple[str, ...]) -> None:
    from tstick.report.model.text_tables import tables

    print_text(*filter(None, (evaluation.title, evaluation.description, *cautions)))
    for table in tables(evaluation):
        print_text("")
        print_table(table.header, table.rows, table.title)
        print_text(*filter(None, [table.note]))
