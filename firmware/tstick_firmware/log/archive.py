"""Older records, in files that are written once and named for the first number they cover.

`full/` has one file for each lap of the ring. Past its quota the oldest are thinned into `thin/`,
which has a quota of its own, so heartbeats never push a failure out.
"""

import errno
import os

from tstick_firmware import records
from tstick_firmware.log import files
from tstick_firmware.log.ring import SLOTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import BinaryIO

FULL_LAPS = 128
THIN_BLOCKS = 48
LAPS_THINNED_TOGETHER = 8
# littlefs needs free blocks even to delete, and is not to be trusted after it has run out.
SPARE_BLOCKS = 8
_BLOCK_BYTES = 4096
ENOSPC = getattr(errno, "ENOSPC", 28)  # MicroPython's errno lacks the name


def is_routine(record: bytes) -> bool:
    """Whether a later record of the same kind carries this one's totals."""
    return record[1] == records.VERSION and record[2] in (records.HEARTBEAT, records.BATTERY)


class Archive:
    """Full laps cover `_oldest_seq` up to `end_seq`; thinned files cover what came before."""

    def __init__(self, folder: str) -> None:
        self._folder = folder
        self._oldest_seq = 0
        self.end_seq = 0
        # Opening costs far more than reading, so a file stays open for the record that follows.
        self._file: BinaryIO | None = None
        self._file_path = ""
        self._file_seq = -1

    def recover(self) -> None:
        files.make_folder(self._folder + "/full")
        files.make_folder(self._folder + "/thin")
        laps = self._listed("full")
        while laps and not files.size(self._path("full", laps[-1])):
            laps.pop()
        if laps:
            self._oldest_seq, self.end_seq = laps[0], laps[-1] + SLOTS

    def thin_early(self) -> None:
        """Thinning stalls the loop, so do at boot what would soon be due in play."""
        if self.end_seq - self._oldest_seq > (FULL_LAPS - 2) * SLOTS:
            self._thin()

    def add(self, lap_seq: int, lap: memoryview) -> None:
        """Keep a finished lap, making room first."""
        if lap_seq < self.end_seq or not lap:
            return
        if self._oldest_seq == self.end_seq:
            self._oldest_seq = self.end_seq = lap_seq
        if self.end_seq - self._oldest_seq >= FULL_LAPS * SLOTS:
            self._thin()
        while self.free_blocks() < SPARE_BLOCKS:
            if not self._thin():
                raise OSError(ENOSPC, "full")
        files.write(self._path("full", lap_seq), lap)
        self.end_seq = lap_seq + SLOTS

    def record_from(self, seq: int) -> bytes:
        """The first record numbered `seq` or later, or b"" if there is none here."""
        if seq >= self.end_seq:
            self._close()
            return b""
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

    def free_blocks(self) -> int:
        """A cautious count: littlefs counts some used blocks twice, so it can fall below zero."""
        blocks, free = os.statvfs(self._folder)[2:4]
        return free if 0 <= free <= blocks else 0

    def _paths_from(self, seq: int) -> "Iterator[str]":
        if seq < self._oldest_seq:
            firsts = self._listed("thin")
            for index, first in enumerate(firsts):
                if index + 1 == len(firsts) or firsts[index + 1] > seq:
                    yield self._path("thin", first)
        for first in range(max(self._oldest_seq, seq - seq % SLOTS), self.end_seq, SLOTS):
            yield self._path("full", first)

    def _next_in(self, file: "BinaryIO", seq: int) -> bytes:
        self._file_seq = -1  # until a record is found, so that a failed read is not built on
        while record := files.next_record(file):
            found_seq = records.seq_at(record)
            if found_seq >= seq:
                self._file_seq = found_seq + 1
                break
        return record

    def _open(self, path: str) -> "BinaryIO | None":
        self._close()
        self._file, self._file_path = files.open_if_there(path), path
        return self._file

    def _close(self) -> None:
        file, self._file = self._file, None
        if file is not None:
            file.close()

    def _thin(self) -> bool:
        """Thin the oldest full laps. The newest stays, to show how far the numbers have gone."""
        laps = self._listed("full")[:-1][:LAPS_THINNED_TOGETHER]
        # The copy must fit even if nothing can be left out, and one lap alone frees no block.
        laps = laps[: max(0, self.free_blocks() - 1)]
        if len(laps) < 2:
            return False
        self._close()
        with open(self._path("thin", laps[0]), "wb") as kept:
            for first in laps:
                for record in self._worth_keeping(self._path("full", first)):
                    kept.write(record)
        # After a cut among these removals the rest are thinned again; a reader skips the repeats.
        for first in laps:
            files.remove(self._path("full", first))
            self._oldest_seq = first + SLOTS
        blocks = 0
        for first in reversed(self._listed("thin")):
            path = self._path("thin", first)
            blocks += -(-files.size(path) // _BLOCK_BYTES)
            if blocks > THIN_BLOCKS:
                files.remove(path)
        return True

    def _worth_keeping(self, path: str) -> "list[bytes]":
        """All of a lap but routine records, of which each run keeps its last of each kind."""
        kept: list[bytes] = []
        newest: dict[tuple[int, bytes], bytes] = {}
        with open(path, "rb") as file:
            while record := files.next_record(file):
                if is_routine(record):
                    run = record[records.ENVELOPE_BYTES : records.ENVELOPE_BYTES + 4]
                    newest[record[2], run] = record
                else:
                    kept.append(record)
        kept.extend(newest.values())
        kept.sort(key=records.seq_at)
        return kept

    def _listed(self, tier: str) -> "list[int]":
        names = os.listdir(self._folder + "/" + tier)
        return sorted(int(name) for name in names if len(name) == 10 and name.isdigit())

    def _path(self, tier: str, first_seq: int) -> str:
        return "%s/%s/%010d" % (self._folder, tier, first_seq)
