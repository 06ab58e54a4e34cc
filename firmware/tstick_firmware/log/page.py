"""A file of one flash sector, made blank in advance, that takes records without an erase.

littlefs copies a file's last block for every append, at the cost of an erase. But it never moves
or checksums the block of a file that is left alone, and NOR flash can be programmed wherever it is
still blank. So littlefs makes and owns the file, and records go straight into its block.
"""

import errno

from tstick_firmware.shared import records
from tstick_firmware.shared.native import Any

PAGE_BYTES = 4096
_BLANK = b"\xff"


class Page:
    """`first_seq` and `last_seq` are -1 while it holds no record. `end` is 0 while it is blank."""

    def __init__(self, path: str) -> None:
        self.path = path
        self.forget()

    def forget(self) -> None:
        self.first_seq = self.last_seq = -1
        self.end = PAGE_BYTES
        self.device: Any = None
        self.block: int | str = 0
        self._next_seq = self._next_offset = 0

    def append(self, record: bytes) -> None:
        offset, size = self.end, len(record)
        self.end += size  # a place is tried only once
        if self._read(offset, size) == _BLANK * size:
            self.device.writeblocks(self.block, record, offset)
            if self._read(offset, size) == record:
                self.count_in(record)
                return
        raise OSError(errno.EIO)

    def record_from(self, seq: int) -> bytes:
        """Its first record numbered `seq` or later, or b""."""
        offset = self._next_offset if seq >= self._next_seq else 0
        while seq <= self.last_seq and offset < self.end:
            record, step = self.look_at(offset)
            offset += abs(step)
            if record and seq <= records.seq_at(record) <= self.last_seq:
                self._next_seq, self._next_offset = records.seq_at(record) + 1, offset
                return record
        return b""

    def count_in(self, record: bytes) -> None:
        self.last_seq = records.seq_at(record)
        if self.first_seq < 0:
            self.first_seq = self.last_seq

    def look_at(self, offset: int) -> "tuple[bytes, int]":
        """The record here, if any, and how far to step on: a negative count of blank bytes."""
        data = self._read(offset, min(records.MAX_BYTES, PAGE_BYTES - offset))
        size = records.size_at(data)
        return data[:size], size or len(data.lstrip(_BLANK)) - len(data) or 1

    def _read(self, offset: int, count: int) -> bytes:
        data = bytearray(count)
        if self.device.readblocks(self.block, data, offset):
            raise OSError(errno.EIO)
        return bytes(data)
