"""The `--flash` file: a virtual stick's flash, and what else it keeps between commands.

The file is a littlefs image followed by a marker and some JSON. Under CPython it is a folder, with
the stick's files in `files/` and the same marker and JSON in `state`.
"""

import json
from binascii import crc_hqx
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from pydantic import BaseModel, ValidationError

from tstick import locks
from tstick.domain.evidence import VIRTUAL_CHIP_PREFIX
from tstick.errors import TStickError
from tstick.virtual.board.storage.flash import SECTOR_BYTES, SECTORS

IMAGE_BYTES = SECTORS * SECTOR_BYTES

_MARKER = b"tstick virtual stick 1\n"
_STATE_BYTES = 8192


class State(BaseModel):
    """What is not on the flash chip, but lasts while the stick is asleep or off."""

    chip_id: str
    last_restart: str = "power_loss"
    rtc_memory: str = ""  # hex
    health: float = 1.0  # of the battery
    cycles: float = 0.0


class FlashFile:
    """An open flash file, which no other virtual stick can use meanwhile."""

    def __init__(self, path: Path, stream: BinaryIO, offset: int, name: str) -> None:
        self.path = path
        self._stream = stream
        self._offset = offset
        if stream.seek(0, 2) == 0:
            stream.write(b"\xff" * offset)
            self.save(State(chip_id=chip_id_for(name)))
        stream.seek(offset)
        tail = stream.read(_STATE_BYTES)
        if not tail.startswith(_MARKER):
            raise _not_ours(path)
        try:
            self.state = State.model_validate_json(tail.removeprefix(_MARKER))
        except ValidationError as error:
            raise _not_ours(path) from error

    def save(self, state: State) -> None:
        self.state = state
        self._stream.seek(self._offset)
        self._stream.write((_MARKER + json.dumps(state.model_dump()).encode()).ljust(_STATE_BYTES))
        self._stream.flush()


def chip_id_for(name: str) -> str:
    """A new flash file with an old name is that stick, wiped."""
    return f"{VIRTUAL_CHIP_PREFIX}{crc_hqx(name.encode(), 0):04x}"


@contextmanager
def open_flash(path: Path, name: str, as_folder: bool) -> Iterator[FlashFile]:
    """Open a stick's flash, or make a blank one. Any other file is refused and left as it is."""
    path = path.resolve()
    target = _state_in_folder(path) if as_folder else path
    if target.is_dir() and (target / "state").is_file():
        raise TStickError(
            f"{path} is a virtual stick that was made under CPython, and MicroPython cannot read "
            "it. Set TSTICK_SIM=cpython, or give --flash a new path."
        )
    if target.exists() and not target.is_file():
        raise _not_ours(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    target.touch()
    with target.open("r+b") as stream, _locked(stream, path):
        flash = FlashFile(path, stream, 0 if as_folder else IMAGE_BYTES, name)
        if as_folder:
            (path / "files").mkdir(exist_ok=True)
        yield flash


def _state_in_folder(path: Path) -> Path:
    if path.is_file():
        if path.stat().st_size:
            raise TStickError(
                f"{path} is a file, and without MicroPython a virtual stick's flash is a folder. "
                "Give --flash a new path."
            )
        path.unlink()
    if path.is_dir() and any(path.iterdir()) and not (path / "state").is_file():
        raise _not_ours(path)
    return path / "state"


@contextmanager
def _locked(stream: BinaryIO, path: Path) -> Iterator[None]:
    try:
        locks.lock(stream.fileno())
    except (BlockingIOError, PermissionError) as error:
        raise TStickError(
            f"Another virtual stick is using {path}. Stop it, or give --flash another path."
        ) from error
    try:
        yield
    finally:
        locks.release(stream.fileno())


def _not_ours(path: Path) -> TStickError:
    return TStickError(
        f"{path} is not a virtual stick's flash, so it was left as it is. Give --flash a new path."
    )
