"""What every kind of capture offers."""

import gzip
import zlib
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, cast

from tstick.errors import TStickError
from tstick.listen.receiver import Packet

_GZIP = b"\x1f\x8b"
_LATEST_S = 1 << 33  # the 23rd century


class DamagedError(Exception):
    """Nothing past this point can be read. The message says why."""


class Capture(ABC):
    """A file that can be read through any number of times, in little memory."""

    kind: str
    dated = True
    """Whether times are Unix times. If not, they are seconds from the first day's midnight."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.damage = ""
        """Why the last reading stopped short."""
        self.passed_over: Counter[str] = Counter()
        """What the last reading could not use, by its description."""

    def packets(self) -> Iterator[Packet]:
        """Every packet that is whole, in the file's order."""
        self.damage = ""
        self.passed_over.clear()
        with opened(self.path) as file:
            try:
                for packet in self._read(file):
                    if 0 <= packet.at_s < _LATEST_S:
                        yield packet
                    else:
                        self.passed_over["Packets with an impossible time"] += 1
            except DamagedError as error:
                self.damage = str(error)
            except (EOFError, zlib.error, gzip.BadGzipFile):
                self.damage = "its compressed data are cut short or damaged"

    @abstractmethod
    def _read(self, file: BinaryIO) -> Iterator[Packet]: ...


@contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    """The file's bytes, unpacked if it is gzipped, as Wireshark offers to save it."""
    try:
        with path.open("rb") as file:
            if not file.seekable():
                raise TStickError(f"{path} is a pipe. Save the capture to a file first.")
            packed = file.peek(2).startswith(_GZIP)
            yield cast("BinaryIO", gzip.GzipFile(fileobj=file)) if packed else file
    except OSError as error:
        cause = error.strerror or "its compressed data are damaged"
        raise TStickError(f"{path}: {cause}. Check the name and the folder.") from error


def exactly(file: BinaryIO, size: int, may_end: bool = False) -> bytes:
    """So many bytes, or with `may_end` none."""
    data = file.read(size)
    if len(data) < size and (data or not may_end):
        raise DamagedError(f"it is cut short at byte {file.tell():,}")
    return data
