"""What `tstick flash` and `tstick restore` share: two options, and how steps are shown."""

import sys
from pathlib import Path

import click

backups_option = click.option(
    "--backups",
    "backup_folder",
    metavar="DIR",
    type=click.Path(file_okay=False, path_type=Path),
    help="Where backups are kept. Default: in your data folder.",
)
baud_option = click.option(
    "--baud",
    type=click.IntRange(9600, 3_000_000),
    default=460_800,
    show_default=True,
    help="The speed of backing up and writing.",
)


class PrintedSteps:
    """A line for each step, and on a terminal a percentage that the next line overwrites."""

    def begin(self, text: str) -> None:
        click.echo(f"{text}...", err=True)

    def percent(self, done: float) -> None:
        if sys.stderr.isatty():
            click.echo(f"{done:3.0f} %\r", err=True, nl=False)
