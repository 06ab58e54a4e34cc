"""`tstick demo`."""

from pathlib import Path

import click

from tstick.cli.output import print_text


@click.command(epilog="Example: tstick demo --out demo")
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default="tstick-demo",
    show_default=True,
    help="The folder for report.html and the simulated store.",
)
def command(out: Path) -> None:
    """Play a simulated season on virtual sticks and write its report.

    It needs no hardware, and never touches your own store.
    """
    from tstick.demo.playing import REPORT_NAME, run_demo
    from tstick.demo.script import FLEET
    from tstick.report.fleet.headlines import headlines
    from tstick.virtual.interpreter import has_micropython

    interpreter = "MicroPython" if has_micropython() else "CPython, as MicroPython is not installed"
    print_text(f"Simulating {len(FLEET)} sticks for a season. The firmware runs on {interpreter}.")
    report = run_demo(out, tell=lambda line: print_text(f"  {line}"))
    print_text("", *report.cautions, report.evidence, f"Report: {(out / REPORT_NAME).resolve()}")
    for one in headlines(report.estimate):
        verdict = f", target {one.verdict}" if one.verdict else ""
        print_text(f"{one.title}: {one.line.value} ({one.line.interval}){verdict}")
