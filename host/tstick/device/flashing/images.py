"""MicroPython flash images: which one a chip needs, and whether a file is a whole, right one."""

import hashlib
import re
import struct
from dataclasses import dataclass
from pathlib import Path

from tstick.errors import TStickError

RELEASE = "20260406-v1.28.0"
MAX_BYTES = 8 << 20

_OLDEST_VERSION = (1, 23)  # the first that loads what our mpy-cross emits
_HEADER = struct.Struct("<BB10xH9xB")  # magic, segments, chip, whether a SHA-256 follows
_SEGMENT = struct.Struct("<4xI")
_PARTITION = struct.Struct("<2sBxI24x")  # magic, type, offset
_IMAGE_MAGIC = 0xE9
_PARTITION_TABLE = 0x8000
_APPLICATION = (b"\xaa\x50", 0)


@dataclass(frozen=True)
class Target:
    """A microcontroller, and the official build for the T-Sticks that have it."""

    title: str
    image_chip_id: int
    offset: int
    build: str
    sha256: str = ""

    @property
    def file_name(self) -> str:
        return f"{self.build}-{RELEASE}.bin"


# The sums are of copies in two public repositories, jino27/BeetleBot_Blockly and
# CheersXs/esp32-mpy-web-runner. They have not been compared with micropython.org's own files.
_ESP32_SHA256 = "cd7820d02c35d34dd403b44263129c6a511b350aea8446c229890753fe240784"
_ESP32S3_SHA256 = "67c19ae123d84152019b57526ed5291dd0a2b4edd87655c5f76b46c9a62ff5dd"

TARGETS = {
    "esp32": Target("ESP32", 0, 0x1000, "ESP32_GENERIC", _ESP32_SHA256),
    "esp32s3": Target("ESP32-S3", 9, 0x0, "ESP32_GENERIC_S3-SPIRAM_OCT", _ESP32S3_SHA256),
}


def check_image(path: Path, module: str) -> None:
    """Refuse a file unless it is MicroPython for this module, intact by its own digests."""
    target = TARGETS[module]
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    try:
        _check(data, target)
    except ValueError as error:
        raise TStickError(
            f"{path} {error}. Nothing was erased. Give --image the file {target.file_name} from "
            "micropython.org/download, or leave --image out to have it fetched."
        ) from error


def _check(data: bytes, target: Target) -> None:
    if not _HEADER.size <= len(data) <= MAX_BYTES or data[0] != _IMAGE_MAGIC:
        raise ValueError("is not a firmware image for any ESP32")
    chip = _HEADER.unpack_from(data)[2]
    if chip != target.image_chip_id:
        titles = {one.image_chip_id: f"the {one.title}" for one in TARGETS.values()}
        raise ValueError(f"is built for {titles.get(chip, 'another chip')}, not the {target.title}")
    _program_at(data, 0)
    application = _program_at(data, _application_offset(data, target) - target.offset)
    version = re.search(rb"MicroPython v(\d+)\.(\d+)", application)
    if not version:
        raise ValueError("is not MicroPython")
    if (int(version[1]), int(version[2])) < _OLDEST_VERSION:
        raise ValueError(f"is {version[0].decode()}, which is too old for the compiled firmware")


def _application_offset(data: bytes, target: Target) -> int:
    start = _PARTITION_TABLE - target.offset
    table = data[start : start + 0xC00].ljust(0xC00)
    for magic, kind, offset in _PARTITION.iter_unpack(table):
        if (magic, kind) == _APPLICATION and offset > _PARTITION_TABLE:
            return int(offset)
    raise ValueError("has no partition table, so it is only part of an image")


def _program_at(data: bytes, start: int) -> bytes:
    """A bootloader or an application, in ESP-IDF's image format, after checking its digest."""
    try:
        magic, segments, _, has_digest = _HEADER.unpack_from(data, start)
        end = start + _HEADER.size
        for _ in range(segments):
            end += _SEGMENT.size + _SEGMENT.unpack_from(data, end)[0]
    except struct.error as error:
        raise ValueError("is cut short") from error
    end += 16 - (end - start) % 16  # padding, and a checksum byte
    if end + 32 * has_digest > len(data):
        raise ValueError("is cut short")
    program = data[start:end]
    intact = not has_digest or hashlib.sha256(program).digest() == data[end : end + 32]
    if magic != _IMAGE_MAGIC or not intact:
        raise ValueError("is damaged")
    return program
