"""`tstick restore`."""

from pathlib import Path

import click

from tstick.cli.flashing import PrintedSteps, backups_option, baud_option
from tstick.cli.options import FILE, port_option, store_option


@click.command("restore", epilog="Example: tstick restore --port COM4")
@click.argument("backup", type=FILE, required=False)
@port_option
@backups_option
@baud_option
@store_option
def command(
    backup: Path | None, port: str | None, backup_folder: Path | None, baud: int, store_path: Path
) -> None:
    """Put back what a stick had before it was flashed.

    BACKUP is by default the first that was taken of this stick. Another stick's is refused. The
    stick's log is synced before it is overwritten.
    """
    from tstick.device.flashing.backups import default_folder
    from tstick.device.flashing.restore import restore

    folder = backup_folder or default_folder()
    written = restore(port, backup, folder, store_path, baud, PrintedSteps())
    click.echo(f"The stick's flash is now identical to {written}.")
    click.echo("If it does not start by itself, unplug it and press RESET.")
