"""`tstick flash`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from tstick.cli.flashing import PrintedSteps, backups_option, baud_option
from tstick.cli.options import FILE, port_option, store_option

if TYPE_CHECKING:
    from tstick.device.flashing.flash import Flashed


@click.command("flash", epilog="Example: tstick flash --board 5gw-trill --from config.json")
@port_option
@click.option(
    "--board",
    metavar="NAME|FILE",
    help="The board profile, such as 5gw-trill. Needed the first time.",
)
@click.option("--name", help="The stick's name, such as TStick_501.")
@click.option(
    "--from",
    "stock",
    type=FILE,
    multiple=True,
    help="Carry over stock's config.json or settings.json.",
)
@click.option("--image", type=FILE, help="A MicroPython image, in place of the download.")
@click.option("--erase", is_flag=True, help="Reinstall MicroPython too. This starts a new log.")
@click.option("--dry-run", is_flag=True, help="Print the steps, and touch nothing.")
@backups_option
@baud_option
@store_option
def command(
    port: str | None,
    board: str | None,
    name: str | None,
    stock: tuple[Path, ...],
    image: Path | None,
    erase: bool,
    dry_run: bool,
    backup_folder: Path | None,
    baud: int,
    store_path: Path,
) -> None:
    """Install the logging firmware, or update it.

    A stock stick is backed up before anything is erased. A stick that already logs is synced, and
    keeps its log, name and settings.
    """
    from tstick.device.flashing.backups import default_folder
    from tstick.device.flashing.flash import FlashRequest, flash, plan
    from tstick.device.settings import check_settings
    from tstick.device.stock_settings import read_stock_settings
    from tstick.files.boards import load_board

    carried = read_stock_settings(stock)
    if carried.unused:
        click.echo(f"Not taken over: {', '.join(carried.unused)}.", err=True)
    settings = carried.changes | ({} if name is None else {"name": name})
    check_settings(settings)
    request = FlashRequest(
        store_path=store_path,
        backup_folder=backup_folder or default_folder(),
        baud=baud,
        port=port,
        board=load_board(board) if board else None,
        settings=settings,
        image=image,
        erase=erase,
    )
    if dry_run:
        steps = plan(request)
        click.echo("Dry run: nothing is opened, fetched or changed. `tstick flash` would:")
        for number, step in enumerate(steps, 1):
            click.echo(f"{number}. {step}")
    else:
        _print_result(flash(request, PrintedSteps()), image)


def _print_result(flashed: "Flashed", image: Path | None) -> None:
    from tstick_firmware.shared.settings import DEFAULTS

    hello = flashed.hello
    click.echo(
        f"{hello.name} ({hello.board}) runs firmware {hello.firmware}, and has written a record "
        "and read it back."
    )
    for sensor in flashed.sensors:
        role = f"{sensor.role} {sensor.unit + 1}" if sensor.unit else sensor.role
        click.echo(f"  {role}: {sensor.model}, {'working' if sensor.working else 'NOT ANSWERING'}")
    if not all(sensor.working for sensor in flashed.sensors):
        click.echo("If that is not the chip it has, flash it again with the right --board.")
    if flashed.backup:
        click.echo(f"Its old flash is saved in {flashed.backup}. `tstick restore` goes back.")
    elif image:
        click.echo("It kept the MicroPython that it had. To write --image, add --erase.")
    if hello.name == DEFAULTS["name"]:
        click.echo("Next, give it a name and a network with `tstick config`.")
    elif flashed.backup:
        click.echo("Before you play, check its network with `tstick config`.")
