"""`tstick listen`."""

import ipaddress
import math
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from tstick.cli import terminal
from tstick.cli.options import FILE, POSITIVE, store_option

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
@click.option("--record", type=FILE, help="Also keep every packet, with its time, in a new file.")
@click.option(
    "--replay",
    type=FILE,
    help="Log a capture instead: from --record, Wireshark, oscdump or Protokol.",
)
@click.option(
    "--date",
    "day",
    type=click.DateTime(["%Y-%m-%d"]),
    metavar="YYYY-MM-DD",
    help="The day on which a replayed Protokol log began.",
)
@click.option(
    "--name",
    "names",
    metavar="[IP=]NAME",
    multiple=True,
    help="Name a stick whose firmware sends no name. May be repeated.",
)
@click.option("--libmapper", is_flag=True, help="Offer each stick as a libmapper device.")
@store_option
def command(
    bind: tuple[str, int],
    forward: tuple[tuple[str, int], ...],
    seconds: float | None,
    store_path: Path,
    record: Path | None = None,
    replay: Path | None = None,
    day: datetime | None = None,
    names: tuple[str, ...] = (),
    libmapper: bool = False,
) -> None:
    """Log sticks from their OSC, stock firmware included.

    Records runs, use hours, faults and battery readings, and saves them at least twice a minute.
    """
    if replay is None:
        if day:
            raise click.UsageError("--date goes with --replay.")
        _listen(bind, forward, seconds, store_path, record, _by_sender(names), libmapper)
        return
    source = click.get_current_context().get_parameter_source
    for option in ("bind", "forward", "seconds", "record", "libmapper"):
        if source(option) is ParameterSource.COMMANDLINE:
            raise click.UsageError(f"--replay uses no network, so leave out --{option}.")
    _replay(replay, store_path, _by_sender(names), day)


def _listen(
    bind: tuple[str, int],
    forward: tuple[tuple[str, int], ...],
    seconds: float | None,
    store_path: Path,
    record: Path | None,
    names: dict[str, str],
    libmapper: bool,
) -> None:
    from tstick.listen.captures.recording import Recorder
    from tstick.listen.display import Display
    from tstick.listen.libmapper_bridge import Bridge, load_libmapper
    from tstick.listen.listener import Listener
    from tstick.listen.receiver import Receiver
    from tstick.listen.summary import after_listening
    from tstick.store import Store

    library = load_libmapper() if libmapper else None
    with ExitStack() as stack:
        receiver = stack.enter_context(Receiver(bind, forward))
        recorder = stack.enter_context(Recorder(record)) if record else None
        listener = Listener(stack.enter_context(Store.open(store_path)), names)
        stop = stack.enter_context(_stop_request())
        host, port = receiver.address
        click.echo(f"Listening on {host}:{port}. Press Ctrl-C to stop.")
        if host.startswith("127."):
            click.echo(f"That hears only this computer. For Wi-Fi, use --bind 0.0.0.0:{port}.")
        if library:
            receiver.tap = stack.enter_context(Bridge(library, listener.name_of)).offer
            click.echo("Each stick is offered to libmapper, on the network, once it is heard.")
        until_s = time.monotonic() + (seconds or math.inf)
        display = Display(listener, receiver, terminal.console(), recorder)
        with display.live:
            listener.follow(
                receiver,
                lambda: stop.is_set() or time.monotonic() >= until_s,
                display.show,
                recorder.keep if recorder else None,
            )
    if not sys.stdout.isatty():
        click.echo()  # rich ends its last table without a newline
    if recorder and recorder.packets:
        click.echo(recorder.problem or f"Recorded {recorder.packets:,} packets in {record}.")
    click.echo("\n".join(after_listening(listener)))


def _replay(path: Path, store_path: Path, names: dict[str, str], day: datetime | None) -> None:
    from tstick.listen.captures.recognise import open_capture
    from tstick.listen.replay import replay
    from tstick.listen.summary import after_replay
    from tstick.store import Store

    capture = open_capture(path)
    if day and capture.dated:
        raise click.UsageError(f"{path} has its own dates, so leave out --date.")
    if day and not datetime(2000, 1, 1) <= day <= datetime.now():
        raise click.UsageError("--date must be between 2000 and today.")
    with Store.open(store_path) as store:
        outcome = replay(capture, store, names, day.date() if day else None)
    click.echo("\n".join(after_replay(capture, outcome)))


def _by_sender(names: tuple[str, ...]) -> dict[str, str]:
    from tstick.listen.listener import ANY_SENDER
    from tstick_firmware.shared import settings

    found = {}
    for text in names:
        sender, _, name = text.rpartition("=")
        try:
            settings.check("name", name)
            found[str(ipaddress.ip_address(sender)) if sender else ANY_SENDER] = name
        except ValueError as error:
            raise click.UsageError(f"--name {text}: {error}.") from error
    return found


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
