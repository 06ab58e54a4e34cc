"""Files of records, which may be missing, empty or damaged. It is loaded only when needed."""

import errno
import os

from tstick_firmware.shared import records

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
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


class Reader:
    """Reads the archive's files in order. `firsts`, `path_of` and `listed` are the archive's."""

    def __init__(self, firsts: "list[int]", path_of: "Callable", listed: "Callable") -> None:
        self.firsts, self.path, self.listed = firsts, path_of, listed
        # Opening costs far more than reading, so a file stays open for the record that follows.
        self._file: BinaryIO | None = None
        self._file_path = ""
        self._file_seq = -1

    def record_from(self, seq: int) -> bytes:
        """The first record numbered `seq` or later, or b"" if there is none here."""
        finished = ""
        if self._file is not None and seq == self._file_seq:
            if record := self._next_in(self._file, seq):
                return record
            finished = self._file_path
        for path in self._paths_from(seq):
            if path != finished and (file := self._open(path)):
                record = self._next_in(file, seq)
                if record:
                    return record
        return b""

    def close(self) -> None:
        """Give back the memory of the file that is being read."""
        file, self._file = self._file, None
        if file is not None:
            file.close()

    def _paths_from(self, seq: int) -> "Iterator[str]":
        for tier in ("thin", "full"):
            firsts = self.firsts
            if tier == "thin":
                firsts = [] if firsts and seq >= firsts[0] else self.listed(tier)
            for index, first in enumerate(firsts):
                if index + 1 == len(firsts) or firsts[index + 1] > seq:
                    yield self.path(tier, first)

    def _next_in(self, file: "BinaryIO", seq: int) -> bytes:
        self._file_seq = -1  # until a record is found, so that a failed read is not built on
        while record := next_record(file):
            found_seq = records.seq_at(record)
            if found_seq >= seq:
                self._file_seq = found_seq + 1
                break
        return record

    def _open(self, path: str) -> "BinaryIO | None":
        self.close()
        self._file, self._file_path = open_if_there(path), path
        return self._file
