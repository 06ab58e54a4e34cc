"""`tstick fit`: survival models for one life table."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tstick.cli.options import FILE, NOT_NEGATIVE, PAGE, POSITIVE, Number, json_option
from tstick.cli.output import print_json, print_table, print_text
from tstick.cli.table_options import with_life_table_options
from tstick.domain.plain import plain
from tstick.files.table_options import TableOptions

if TYPE_CHECKING:
    from tstick.report.drawing.text_table import TextTable
    from tstick.report.fit import FitReport
    from tstick.survival.analysis import Questions


class _Share(Number):
    """0.95, 95 or 95%."""

    name = "share"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        text = str(value).strip()
        number = super().convert(text.removesuffix("%"), param, ctx)
        return number / 100 if number > 1 or text.endswith("%") else number


_SHARE = _Share(min=0, max=100, min_open=True, max_open=True)
_MODELS = ("exponential", "weibull", "lognormal", "limited_weibull")


@click.command("fit", epilog="Example: tstick fit docs/examples/data/generator-fans.csv --at 8000")
@click.argument("file", type=FILE, required=False)
@click.option("--at", type=NOT_NEGATIVE, multiple=True, metavar="AGE", help="Reliability at AGE.")
@click.option(
    "--b-life",
    type=POSITIVE,
    multiple=True,
    default=[10],
    metavar="PERCENT",
    help="The age by which this percentage fail. Default: 10.",
)
@click.option("--confidence", type=_SHARE, default=0.9, help="Of every interval. Default: 0.9.")
@click.option("--by", metavar="COLUMN", help="Fit each group, and compare them.")
@click.option("--component", metavar="NAME", help="Fit only this component's rows.")
@click.option("--model", type=click.Choice(_MODELS), help="Answer from this one, not the best.")
@click.option("--shape", type=POSITIVE, metavar="B", help="Give bounds at this Weibull shape.")
@click.option("--target", type=_SHARE, help="Plan a test to show this reliability --at an age.")
@click.option("--parts", type=click.IntRange(1, 10**9), metavar="N", help="The test has N parts.")
@click.option("--test-length", type=POSITIVE, metavar="AGE", help="The test runs each part to AGE.")
@click.option("--out", type=PAGE, help="Also write an HTML page, with the charts.")
@json_option
@with_life_table_options
def command(
    file: Path | None,
    by: str | None,
    component: str | None,
    out: Path | None,
    as_json: bool,
    table_options: TableOptions,
    **asked: Any,
) -> None:
    """Fit life models to a life table, or plan a life test.

    FILE has the columns hours and failed, or a layout of R, JMP, Weibull++, SurPyval or a
    textbook. The output says how it was read, and answers in its unit. --target needs no FILE.
    """
    from tstick.survival.analysis import Questions

    questions = Questions(**asked)
    if file is None:
        if out:
            raise click.UsageError("A page shows a life table. Give FILE, or leave out --out.")
        _plan_only(questions, table_options.lives.unit or "hours", as_json)
        return

    from tstick.report.fit.contents import load_fit
    from tstick.report.fit.json_output import fit_json

    report = load_fit(file, questions, by=by, component=component, table_options=table_options)
    if out:
        from tstick.report.drawing.render import write_page
        from tstick.report.fit.page import fit_html

        write_page(out, fit_html(report))
    if as_json:
        print_json(fit_json(report))
    else:
        _print_report(report)
    if out:
        click.echo(f"Page: {out.resolve()}", err=as_json)


def _plan_only(questions: "Questions", unit: str, as_json: bool) -> None:
    from tstick.report.fit.text_tables import demonstration_table

    plan = questions.demonstration()
    if plan is None:
        raise click.UsageError("Give a life table as FILE, or --target and --at to plan a test.")
    if as_json:
        print_json({"unit": unit, "demonstration": plain(plan)})
    else:
        _print(demonstration_table(plan, unit))


def _print_report(report: "FitReport") -> None:
    from tstick.report.fit.findings import findings, totals, warnings
    from tstick.report.fit.text_tables import tables

    print_text("How the file was read:", *(f"- {text}" for text in report.reading.sentences), "")
    print_text(totals(report.analysis), *warnings(report), "")
    for table in tables(report):
        _print(table)
        click.echo()
    print_text(*findings(report))


def _print(table: "TextTable") -> None:
    print_text(table.title)
    print_table(table.header, table.rows)
    print_text(*filter(None, [table.note]))
