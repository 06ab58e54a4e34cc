"""Files of records, which may be missing, empty or damaged."""

import errno
import os

from tstick_firmware.shared import records

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO

_DIRECTORY = 0x4000
_SMALL_BYTES = 256  # no version of a record can be longer


def open_if_there(path: str) -> "BinaryIO | None":
    try:
        return open(path, "rb")
    except OSError as error:
        if error.errno == errno.ENOENT:
            return None
        raise


def read(path: str) -> bytes:
    """A small file's bytes. To littlefs after a power cut, missing and empty are the same."""
    file = open_if_there(path)
    if file is None:
        return b""
    with file:
        return file.read(_SMALL_BYTES)


def write(path: str, data: "bytes | memoryview") -> None:
    """Replace a file. littlefs commits at the close, so a power cut leaves the old or the new."""
    with open(path, "wb") as file:
        file.write(data)


def size(path: str) -> int:
    """A file's length in bytes, or 0 if it is missing."""
    try:
        return os.stat(path)[6]
    except OSError as error:
        if error.errno == errno.ENOENT:
            return 0
        raise


def make_folder(path: str) -> None:
    try:
        os.mkdir(path)
    except OSError as error:
        if error.errno != errno.EEXIST:
            raise


def remove(path: str) -> None:
    """Remove a file or a whole folder, if it is there."""
    try:
        if os.stat(path)[0] & _DIRECTORY:
            for name in os.listdir(path):
                remove(path + "/" + name)
            os.rmdir(path)
        else:
            os.remove(path)
    except OSError as error:
        if error.errno != errno.ENOENT:
            raise


def next_record(file: "BinaryIO") -> bytes:
    """The next intact record, or b"" at the end. littlefs does not checksum a file's blocks."""
    while True:
        record = file.read(1)
        if not record:
            return b""
        if 0 < record[0] < 0xFF:  # a page ends in blank flash
            record += file.read(record[0] - 1)
            if records.size_at(record):
                return record
            file.seek(1 - len(record), 1)


def is_routine(record: bytes) -> bool:
    """Whether a later record of the same kind carries this one's totals."""
    return record[1] == records.VERSION and record[2] in (records.HEARTBEAT, records.BATTERY)
