"""`tstick sim`: the firmware on simulated hardware."""

import signal
import socket
from contextlib import suppress
from pathlib import Path

import click

from tstick.cli.options import FILE


def _osc_target(
    _ctx: click.Context, _param: click.Parameter, text: str | None
) -> tuple[str, int] | None:
    if text is None:
        return None
    host, _, port = text.rpartition(":")
    if not (host and port.isdecimal() and 0 < int(port) < 65536):
        raise click.BadParameter(f"{text!r} is not a host and a port, such as localhost:8000.")
    try:
        address = socket.gethostbyname(host)
    except (OSError, UnicodeError) as error:
        raise click.BadParameter(f"{host!r} has no IPv4 address. Check its spelling.") from error
    if address.startswith("0."):
        raise click.BadParameter(f"nothing can be sent to {address}. Use localhost:{port}.")
    return address, int(port)


@click.command(epilog="Example: tstick sim docs/examples/scenarios/imu-dies.toml --flash stick.bin")
@click.argument("scenario_path", metavar="SCENARIO", type=FILE)
@click.option(
    "--flash",
    required=True,
    metavar="FILE",
    type=click.Path(path_type=Path),
    help="The stick's flash. A new file is a new stick; an existing one carries on.",
)
@click.option(
    "--osc",
    metavar="HOST:PORT",
    callback=_osc_target,
    help="Play the last boot in real time, and send its OSC here.",
)
def command(scenario_path: Path, flash: Path, osc: tuple[str, int] | None) -> None:
    """Run the firmware on a virtual stick.

    Plays the scenario's runs, boots once more, prints the port as the first line, and serves until
    it is interrupted or terminated.
    """
    from tstick.virtual.interpreter import FALLBACK_NOTICE, has_micropython
    from tstick.virtual.scenario import read_scenario
    from tstick.virtual.stick import serve

    scenario = read_scenario(scenario_path)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), serve(scenario, flash, osc) as stick:
        click.echo(stick.port)
        if not has_micropython():
            click.echo(FALLBACK_NOTICE, err=True)
        click.echo(
            f"A simulated {scenario.board} is on that port until you press Ctrl-C. "
            f"Try: tstick sync --port {stick.port}",
            err=True,
        )
        stick.wait()
