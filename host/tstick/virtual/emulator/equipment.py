"""The emulator and the image, which the user supplies."""

import os
import sys
from dataclasses import dataclass
from pathlib import Path

from tstick.errors import TStickError

_ROMS = ("esp32-v3-rom.bin", "esp32-v3-rom-app.bin")
_MANUAL = "See docs/emulator.md."


@dataclass(frozen=True)
class Equipment:
    """`library` is QEMU as a shared library, with the ESP32's ROM files beside it."""

    library: Path
    image: Path


def find_equipment() -> Equipment:
    """Read TSTICK_EMULATOR and TSTICK_IMAGE. The error says what is missing."""
    library = _named_by("TSTICK_EMULATOR", "the emulator's shared library")
    image = _named_by("TSTICK_IMAGE", "MicroPython's ESP32 image")
    if sys.platform != "linux":
        raise TStickError("The emulated ESP32 runs only on Linux.")
    for rom in _ROMS:
        if not (library.parent / rom).is_file():
            raise TStickError(f"{library.parent} has no {rom}. Copy it there. {_MANUAL}")
    return Equipment(library, image)


def _named_by(variable: str, what: str) -> Path:
    if not os.environ.get(variable):
        raise TStickError(f"{variable} is not set. It names {what}. {_MANUAL}")
    path = Path(os.environ[variable]).absolute()
    if not path.is_file():
        raise TStickError(f"{variable} names {path}, which is not a file. Name {what}. {_MANUAL}")
    return path
