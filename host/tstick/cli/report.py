"""`tstick report`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from tstick.cli import options
from tstick.cli.output import print_json, print_table, print_text
from tstick.cli.table_options import with_table_options
from tstick.domain.numbers import interval, number
from tstick.files.table_options import TableOptions

if TYPE_CHECKING:
    from tstick.report.fleet.contents import Report


@click.command(epilog="Example: tstick report --performance-hours 2 --out report.html")
@click.option("--out", type=options.PAGE, help="Also write the report as one HTML file.")
@options.json_option
@options.components_option
@options.performance_hours_option
@click.option(
    "--performances-per-month", type=options.POSITIVE, help="For one stick. Default: from the logs."
)
@click.option(
    "--intensity",
    type=options.POSITIVE,
    default=1.0,
    help="What if playing were this many times as hard?",
)
@with_table_options
@options.store_option
def command(
    out: Path | None,
    as_json: bool,
    components_path: Path | None,
    performance_hours: float | None,
    performances_per_month: float | None,
    intensity: float,
    table_options: TableOptions,
    store_path: Path,
) -> None:
    """Report PIR, PMR and DMC, and each component's failure rate."""
    from tstick import api

    report = api.load_report(
        store_path,
        components=components_path,
        performance_hours=performance_hours,
        performances_per_month=performances_per_month,
        intensity=intensity,
        table_options=table_options,
    )
    if out:
        api.write_report(report, out)
    if as_json:
        print_json(api.report_json(report))
    else:
        _print(report)
    if out:
        click.echo(f"Report: {out.resolve()}", err=as_json)


def _print(report: "Report") -> None:
    from tstick.report.fleet import headlines
    from tstick.report.fleet.actions import actions

    fleet = report.estimate
    print_text(*report.cautions, report.evidence, "")
    print_table(
        ("Figure", "Predicted" if fleet.is_prediction else "Estimate", "90 % interval"),
        [(one.name, one.claim, one.interval) for one in headlines.fleet_lines(fleet).values()],
    )
    print_text("")
    for one in headlines.headlines(fleet):
        if one.verdict:
            print_text(f"{one.line.name}: {one.verdict}. {one.meaning} {one.target}")
    if fleet.bound:
        print_text("What would sharpen this", *(f"- {one}" for one in fleet.bound.sharpen))
    print_text(headlines.observed_beside_model(fleet))
    if fleet.comparison:
        print_text(headlines.comparison_sentence(fleet.comparison))
    print_text("")

    def per_million(rate_per_hour: float) -> str:
        return number(1e6 * rate_per_hour)

    print_table(
        ("Component", "Predicted", "Updated", "90 % interval", "Failures", "Hours", "Basis"),
        [
            (
                one.name,
                per_million(one.predicted_rate_per_hour),
                per_million(one.rate_per_hour.value),
                interval(one.rate_per_hour, per_million),
                str(one.failures),
                number(one.exposure_hours, 3),
                one.basis,
            )
            for one in fleet.components.values()
        ],
        title="Failures in a million use hours",
    )
    if fleet.failures and len(fleet.instruments) > 1:
        print_text("")
        _print_sticks(report)
    _print_tonight(report)
    print_text("", "What to do")
    for action in actions(report):
        subject = f"{action.instrument}, {action.kind}: " if action.instrument else ""
        print_text(f"- {subject}{action.text}")
    if report.gaps:
        print_text("", "Gaps in the data", *(f"- {gap}" for gap in report.gaps))


def _print_tonight(report: "Report") -> None:
    from tstick.report.fleet.tonight import tonight

    names: dict[str, list[str]] = {}
    for name, one in tonight(report).items():
        if one.fitness != "retired":
            names.setdefault(one.fitness, []).append(name)
    if names:
        lines = (f"- {fitness}: {', '.join(some)}" for fitness, some in names.items())
        print_text("", "For tonight, as of each stick's last sync", *lines)


def _print_sticks(report: "Report") -> None:
    from tstick.report.fleet.headlines import differences_sentence
    from tstick.report.fleet.tonight import next_show

    fleet, rows = report.estimate, []
    for stick in report.history.instruments:
        one = fleet.instruments[stick.name]
        record = str(one.counted_failures), number(one.exposure_hours, 3)
        if not stick.retired and (lasts := next_show(stick, fleet)):
            claim = lasts.claim + " once repaired" * bool(one.faulty_parts)
            rows.append((one.name, *record, claim, lasts.interval))
    print_table(("Stick", "Failures", "Hours", "Lasts the next show", "90 % interval"), rows)
    print_text(differences_sentence(fleet))
