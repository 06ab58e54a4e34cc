"""`tstick sync`."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tstick.cli import terminal
from tstick.cli.options import port_option, store_option
from tstick.errors import TStickError

if TYPE_CHECKING:
    from tstick.device.sync import Progress
    from tstick.device.transport import Transport
    from tstick.store import Store


@click.command("sync", epilog="Example: tstick sync --ble TStick_501")
@port_option
@click.option(
    "--ble",
    is_flag=False,
    flag_value="",
    metavar="[NAME]",
    help="Use Bluetooth: the stick called NAME, or the only one advertising.",
)
@click.option("--all", "every", is_flag=True, help="Sync every stick in reach.")
@store_option
def command(port: str | None, ble: str | None, every: bool, store_path: Path) -> None:
    """Copy a stick's new records into the store.

    Syncing never changes the stick, and is safe to repeat or interrupt.
    """
    if port and ble is not None:
        raise click.UsageError("--port is for USB and --ble for Bluetooth. Give one of them.")
    if every and (port or ble):
        raise click.UsageError("--all means every stick. Leave out the port or the name.")

    from tstick.device.reach import sticks_in_reach
    from tstick.store import Store

    failed = []
    with sticks_in_reach(port, ble, every) as sticks:
        for name, open_link in sticks:
            try:
                with closing(open_link()) as link, Store.open(store_path) as store:
                    click.echo("\n".join(_sync_one(link, store)))
            except TStickError as error:
                if not every:
                    raise
                click.echo(f"Not synced: {error}", err=True)
                failed.append(name)
    if failed:
        raise TStickError(
            f"{len(failed)} of {len(sticks)} did not sync: {', '.join(failed)}. "
            "Run the command again to fetch what is missing."
        )


def _sync_one(link: "Transport", store: "Store") -> list[str]:
    from tstick.cache import history_of
    from tstick.device.client import Client
    from tstick.device.sync import sync
    from tstick.history.advice import sync_summary

    before = store.evidence()
    with _progress_bar(link.name) as progress:
        result = sync(Client(link), store, progress)
    count = result.new_records
    return [
        f"{result.source.name}: {count or 'no'} new record{'s' * (count != 1)}.",
        *sync_summary(history_of(before), history_of(store.evidence()), result.source.chip_id),
        *result.warnings,
    ]


@contextmanager
def _progress_bar(label: str) -> Iterator["Progress"]:
    from rich import progress

    console = terminal.console(stderr=True)
    with progress.Progress(
        progress.TextColumn("Syncing on {task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    ) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
