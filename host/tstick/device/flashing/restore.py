"""Putting a backup back on the stick that it came from."""

from pathlib import Path

from tstick.device.flashing import backups, firmware
from tstick.device.flashing.loader import Chip, Loader, LoaderError
from tstick.device.flashing.plug import Plug
from tstick.device.flashing.progress import Steps
from tstick.device.ports import find_port
from tstick.errors import TStickError


def restore(
    port: str | None, backup: Path | None, folder: Path, store_path: Path, baud: int, steps: Steps
) -> Path:
    """Write a backup, by default the stick's first in `folder`, and return its path.

    What the stick holds is saved first: by a sync if it answers, and otherwise by a backup.
    """
    if backup:
        backups.read_label(backup)
    plug = Plug(find_port(port))
    steps.begin(f"Looking at what runs on {plug.port}")
    hello = firmware.greet_and_sync(plug, store_path, steps)
    loader = Loader(plug, baud, steps.percent)
    chip = loader.identify()
    try:
        backup = (backup or backups.first_backup(chip, folder)).resolve()
        _check_owner(backup, chip)
        if not (hello and hello.log_id):
            steps.begin("Backing up what is on the stick now")
            backups.back_up(loader, chip, folder)
    except (TStickError, OSError):
        loader.release()
        raise
    steps.begin(f"Erasing the flash and writing {backup.name}")
    try:
        loader.erase_and_write(chip, 0, backup)
    except LoaderError as error:
        raise TStickError(
            f"Writing the backup failed ({error}). The backup itself is unharmed. Check the "
            "cable, and run the command again."
        ) from error
    return backup


def _check_owner(backup: Path, chip: Chip) -> None:
    label = backups.read_label(backup)
    if Chip(label.module, label.chip_id, label.flash_bytes) != chip:
        raise TStickError(
            f"{backup} is from another stick: chip {label.chip_id}, where this one is "
            f"{chip.chip_id}. Nothing was erased. Plug that stick in, or name no file to use this "
            "stick's own backup."
        )
