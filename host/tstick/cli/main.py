"""The `tstick` command. Each subcommand is the `command` of the module of its name."""

import atexit
import gc
import io
import sys
from importlib import import_module
from typing import Any

import click

from tstick.cli.options import STORE_HELP
from tstick.cli.terminal import text_only
from tstick.errors import TStickError
from tstick_firmware import __version__

SECTIONS = {
    "Try it": ("ui", "demo", "sim"),
    "With a stick in hand": ("flash", "restore", "config", "check", "sync", "listen"),
    "Keep the record": (
        "status",
        "runs",
        "played",
        "failure",
        "repair",
        "review",
        "instrument",
        "entries",
    ),
    "Move data": ("import", "export"),
    "Estimate and decide": ("report", "fit", "plan", "model"),
}


class _Commands(click.Group):
    """Loads a command only when asked for, and turns an expected error into one message."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for names in SECTIONS.values() for name in names]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return _load(cmd_name) if cmd_name in self.list_commands(ctx) else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, names in SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl([(name, _load(name).get_short_help_str(66)) for name in names])

    def main(self, *arguments: Any, **named: Any) -> Any:
        with text_only():
            return super().main(*arguments, **named)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except TStickError as error:
            raise click.ClickException(str(error)) from error
        except OSError as error:
            if error.filename is None:
                raise
            raise click.ClickException(
                f"{error.filename}: {error.strerror}. Check the path, its permissions and the "
                "free space on the disk."
            ) from error


def _load(name: str) -> click.Command:
    module = "import_" if name == "import" else name
    command: click.Command = import_module(f"tstick.cli.{module}").command
    return command


@click.group(
    "tstick",
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Example: tstick sync && tstick report --out report.html",
)
@click.option("--store", metavar="FILE", help=STORE_HELP)
@click.version_option(__version__)
def cli(store: str | None) -> None:
    """Log T-Sticks in the field and estimate how reliable they are."""


def main() -> None:
    # A Windows pipe or an ASCII locale cannot encode every name; that must not end the command.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    # Reading a store makes many small tuples and no cycles, so the default collects in vain.
    gc.set_threshold(100_000)
    # So do the collections at exit: every file is closed by then, and the memory goes anyway.
    atexit.register(gc.freeze)
    cli(prog_name="tstick")
