"""`tstick model`."""

import csv
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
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
    "--failures", type=options.FILE, help="List every simulated failure in this new CSV file."
)
@options.components_option
@with_table_options
@options.store_option
def command(
    file: Path,
    out: Path | None,
    as_json: bool,
    changes: dict[str, str],
    failures: Path | None,
    components_path: Path | None,
    table_options: TableOptions,
    store_path: Path,
) -> None:
    """Evaluate a block diagram or a Markov model from a TOML file."""
    from tstick.estimate.rates import estimate_rates
    from tstick.files.component_tables import read_component_table
    from tstick.history.derive import derive_history
    from tstick.models.evaluation import evaluate_file
    from tstick.models.reader.store_names import StoreNames
    from tstick.report.plan.text_tables import rate_cautions
    from tstick.store import read_evidence

    table = read_component_table(components_path, table_options)
    history = cache(lambda: derive_history(read_evidence(store_path)))
    store = StoreNames(lambda: estimate_rates(history(), table))
    with _failure_log(failures) as log:
        evaluation = evaluate_file(file, store, changes, log)
    cautions = rate_cautions(history().simulated, store.rates.is_prediction) if store.used else []
    if out:
        from tstick.report.drawing.render import write_page
        from tstick.report.model.page import model_html

        write_page(out, model_html(evaluation, cautions))
    if as_json:
        print_json(evaluation.document() | {"store": store.used, "cautions": cautions})
    else:
        _print(evaluation, cautions)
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


def _print(evaluation: "Evaluation", cautions: list[str]) -> None:
    from tstick.report.model.text_tables import tables

    print_text(*filter(None, (evaluation.title, evaluation.description, *cautions)))
    for table in tables(evaluation):
        print_text("")
        print_table(table.header, table.rows, table.title)
        print_text(*filter(None, [table.note]))
