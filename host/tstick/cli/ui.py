"""`tstick ui`."""

import signal
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tstick.cli import terminal
from tstick.cli.options import store_option

if TYPE_CHECKING:
    from tstick.web.dock.watch import Surroundings


@click.command("ui", epilog="Example: tstick ui --demo")
@click.option(
    "--http-port",
    type=click.IntRange(0, 65_535),
    default=0,
    metavar="N",
    help="The port to serve on. Default: any that is free.",
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@click.option("--demo", is_flag=True, help="Use a simulated season and stick, never your own.")
@store_option
def command(http_port: int, no_browser: bool, demo: bool, store_path: Path) -> None:
    """Open the workbench in your browser.

    It serves this computer alone, prints its address as the first line, and runs until you press
    Ctrl-C. A stick that is plugged in meanwhile is synced.
    """
    import webbrowser

    from tstick.web.dock.watch import Surroundings
    from tstick.web.server import serve

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        store_path, surroundings = _demo(stack) if demo else (store_path, Surroundings())
        address = stack.enter_context(serve(store_path, surroundings, http_port, is_demo=demo))
        click.echo(address)
        kept = "Its data are simulated, and are not kept" if demo else f"Its store is {store_path}"
        click.echo(f"The workbench runs until you press Ctrl-C. {kept}.", err=True)
        stack.callback(click.echo, "Stopping, once any work on a stick is safe to leave.", err=True)
        if not no_browser:
            webbrowser.open(address)
        while True:
            time.sleep(1)


def _demo(stack: ExitStack) -> tuple[Path, "Surroundings"]:
    from tstick.demo.attached import attached_stick
    from tstick.web.dock.watch import Surroundings

    # The spinner is wiped, so that the address is the first line on a terminal too.
    console = terminal.console(stderr=True)
    console.quiet = not sys.stderr.isatty()
    with console.status("Playing the demo's season"):
        demo = stack.enter_context(attached_stick())
    backups = demo.store_path.with_name("backups")
    return demo.store_path, Surroundings(lambda: [demo.port], backups, demo.hands)
