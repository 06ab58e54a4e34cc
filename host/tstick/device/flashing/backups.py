"""Whole-flash backups. Each is a plain image, with a JSON label beside it that says whose."""

import hashlib
import os
from datetime import UTC, datetime
from pathlib import Path

from platformdirs import user_data_path
from pydantic import BaseModel

from tstick.device.flashing.loader import Chip, Loader, LoaderError
from tstick.errors import TStickError
from tstick.files.documents import read_json


class Label(BaseModel):
    """What a backup was taken from, and its digest then."""

    chip_id: str
    module: str
    flash_bytes: int
    sha256: str


def default_folder() -> Path:
    """In the user's data folder."""
    return user_data_path("tstick", appauthor=False) / "backups"


def back_up(loader: Loader, chip: Chip, folder: Path) -> Path:
    """Make a new, verified backup. Only its owner can read it: it holds the Wi-Fi password."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    path = folder.resolve() / f"{chip.chip_id}-{datetime.now(UTC):%Y%m%d-%H%M%S}.bin"
    partial = path.with_suffix(".part")
    partial.touch(mode=0o600, exist_ok=False)
    try:
        loader.read(chip, partial)
        with partial.open("r+b") as file:
            os.fsync(file.fileno())
        label = Label(**vars(chip), sha256=_sha256(partial))
        with path.with_suffix(".json").open("x", encoding="utf-8") as file:
            file.write(label.model_dump_json(indent=2))
            file.flush()
            os.fsync(file.fileno())
        partial.rename(path)
    except LoaderError as error:
        raise TStickError(
            f"The backup failed ({error}). Nothing was erased. Check the cable and the free space "
            f"in {folder}, then run the command again; if it fails twice, add --baud 115200."
        ) from error
    finally:
        partial.unlink(missing_ok=True)
    return path


def first_backup(chip: Chip, folder: Path) -> Path:
    """The oldest: a later one may hold an install that was cut short."""
    found = sorted(folder.glob(f"{chip.chip_id}-*.bin"))
    if not found:
        raise TStickError(
            f"{folder} has no backup of this stick (chip {chip.chip_id}). Nothing was erased. If "
            "another computer flashed it, copy the .bin and .json files from there."
        )
    return found[0]


def read_label(path: Path) -> Label:
    """A backup's label, after checking that the backup is as it was made."""
    digest = _sha256(path)
    label_path = path.with_suffix(".json")
    if not label_path.is_file():
        raise TStickError(
            f"{path} has no {label_path.name} beside it to say which stick it is from. "
            "Nothing was erased. Copy both files of the backup."
        )
    label = read_json(label_path, Label)
    if digest != label.sha256:
        raise TStickError(
            f"{path} has changed since it was made. Nothing was erased. Use another copy of it."
        )
    return label


def holds_our_firmware(path: Path) -> bool:
    """Whether a backup's filesystem names our package, and so may hold a log."""
    data = path.read_bytes()
    return b"littlefs" in data and b"tstick_firmware" in data


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
