"""The capture that `tstick listen --record` writes. docs/captures.md has its layout."""

import struct
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, Self

from tstick.errors import TStickError
from tstick.listen.captures.capture import Capture, DamagedError, exactly
from tstick.listen.receiver import Packet

MAGIC = b"tstick capture "

_FIRST_LINE = MAGIC + b"1\n"
_HEADER = struct.Struct("<qBH")  # Unix time in µs; sizes of the sender's address and of the packet
_CRC = struct.Struct("<I")


class Recorder:
    """Makes a new file, and is used in a `with` statement. It never replaces a file."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.packets = 0
        self.problem = ""
        """Why recording stopped early. Listening goes on."""
        try:
            self._file = path.open("xb")
            self._file.write(_FIRST_LINE)
        except FileExistsError as error:
            raise TStickError(f"{path} exists already. Give --record a new name.") from error
        except OSError as error:
            raise TStickError(f"Cannot record to {path}: {error.strerror}.") from error

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        with suppress(OSError):  # `keep` has met the same error, and said so
            self._file.close()
        if not self.packets:
            self.path.unlink(missing_ok=True)

    def keep(self, packets: Iterable[Packet], clock_s: float | None = None) -> None:
        """Append. `clock_s` is the Unix time at which the packets' clock read zero."""
        if self.problem:
            return
        if clock_s is None:
            clock_s = time.time() - time.monotonic()
        entries = []
        for at_s, sender, data in packets:
            name = sender.encode()
            entry = _HEADER.pack(round(1e6 * (clock_s + at_s)), len(name), len(data)) + name + data
            entries.append(entry + _CRC.pack(zlib.crc32(entry)))
        try:
            self._file.write(b"".join(entries))
            self._file.flush()
        except OSError as error:
            self.problem = f"Recording to {self.path} stopped: {error.strerror}."
        self.packets += len(entries)


class Recording(Capture):
    kind = "tstick capture"

    def _read(self, file: BinaryIO) -> Iterator[Packet]:
        if exactly(file, len(_FIRST_LINE)) != _FIRST_LINE:
            raise TStickError(f"{self.path} was recorded by a newer release. Upgrade tstick.")
        while header := exactly(file, _HEADER.size, may_end=True):
            at_us, name_bytes, data_bytes = _HEADER.unpack(header)
            body = exactly(file, name_bytes + data_bytes)
            if exactly(file, _CRC.size) != _CRC.pack(zlib.crc32(header + body)):
                raise DamagedError(f"it is damaged before byte {file.tell():,}")
            yield Packet(at_us / 1e6, body[:name_bytes].decode(errors="replace"), body[name_bytes:])
