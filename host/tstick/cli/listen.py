"""`tstick listen`."""

import math
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from tstick.cli.options import POSITIVE, store_option

_LOOPBACK = "127.0.0.1"


class _Address(click.types.StringParamType):
    """HOST:PORT, or a port alone on this computer."""

    name = "HOST:PORT"

    def __init__(self, lowest_port: int) -> None:
        self._lowest_port = lowest_port

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        host, _, port = str(value).strip().rpartition(":")
        if not (port.isdecimal() and len(port) <= 5 and self._lowest_port <= int(port) < 65_536):
            self.fail(f"{value!r} is not a host and a port, such as {_LOOPBACK}:8000.", param, ctx)
        return host or _LOOPBACK, int(port)


@click.command(
    "listen", epilog="Example: tstick listen --bind 0.0.0.0:8000 --forward 127.0.0.1:8001"
)
@click.option(
    "--bind",
    type=_Address(lowest_port=0),
    default=f"{_LOOPBACK}:8000",
    show_default=True,
    help="Where to receive. For sticks on Wi-Fi, give this computer's address there, or 0.0.0.0.",
)
@click.option(
    "--forward",
    type=_Address(lowest_port=1),
    multiple=True,
    help="Pass every packet on to a patch, untouched. May be repeated.",
)
@click.option("--seconds", type=POSITIVE, help="Stop after this long. Default: at Ctrl-C.")
@store_option
def command(
    bind: tuple[str, int],
    forward: tuple[tuple[str, int], ...],
    seconds: float | None,
    store_path: Path,
) -> None:
    """Log sticks from their OSC, stock firmware included.

    Records runs, use hours, faults and battery readings, and saves them at least twice a minute.
    """
    from rich.console import Console

    from tstick.listen.display import Display
    from tstick.listen.listener import Listener
    from tstick.listen.receiver import Receiver
    from tstick.store import Store

    with (
        Receiver(bind, forward) as receiver,
        Store.open(store_path) as store,
        _stop_request() as stop,
    ):
        host, port = receiver.address
        click.echo(f"Listening on {host}:{port}. Press Ctrl-C to stop.")
        if host.startswith("127."):
            click.echo(f"That hears only this computer. For Wi-Fi, use --bind 0.0.0.0:{port}.")
        until_s = time.monotonic() + (seconds or math.inf)
        listener = Listener(store)
        display = Display(listener, receiver, Console())
        with display.live:
            listener.follow(
                receiver, lambda: stop.is_set() or time.monotonic() >= until_s, display.show
            )
    if not sys.stdout.isatty():
        click.echo()  # rich ends its last table without a newline
    if listener.sticks:
        click.echo("Saved. `tstick status` shows what was found.")
    else:
        click.echo("Nothing was logged. Check the sticks' OSC target, --bind and the firewall.")


@contextmanager
def _stop_request() -> Iterator[threading.Event]:
    """Ctrl-C sets a flag, so that it never lands halfway through a packet or a save."""
    stop = threading.Event()
    handlers = {
        number: signal.signal(number, lambda *_: stop.set())
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield stop
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
