"""Older records, in files that are written once and named for the first number they cover.

`full/` has one file for each lap of the ring. Past its quota the oldest are thinned into `thin/`,
which has a quota of its own, so heartbeats never push a failure out.
"""

import errno
import os

from tstick_firmware import records
from tstick_firmware.log import files
from tstick_firmware.log.ring import SLOTS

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
        self._resume = (-1, "", 0)  # seq, path and offset at which the last read stopped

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

    def read(self, seq: int, limit_bytes: int, into: bytearray) -> int:
        """Add records from `seq` on, until the limit. Returns the number to go on from."""
        if seq < self._oldest_seq:
            firsts = self._listed("thin")
            for index, first in enumerate(firsts):
                if index + 1 == len(firsts) or firsts[index + 1] > seq:
                    seq = self._read_file(self._path("thin", first), seq, limit_bytes, into)
                    if len(into) >= limit_bytes:
                        return seq
            seq = max(seq, self._oldest_seq)
        while seq < self.end_seq:
            first = seq - seq % SLOTS
            seq = self._read_file(self._path("full", first), seq, limit_bytes, into)
            if len(into) >= limit_bytes:
                break
            seq = first + SLOTS
        return seq

    def free_blocks(self) -> int:
        """A cautious count: littlefs counts some used blocks twice, so it can fall below zero."""
        blocks, free = os.statvfs(self._folder)[2:4]
        return free if 0 <= free <= blocks else 0

    def _read_file(self, path: str, seq: int, limit_bytes: int, into: bytearray) -> int:
        if not files.size(path):
            return seq
        with open(path, "rb") as file:
            if self._resume[:2] == (seq, path):
                file.seek(self._resume[2])
            while len(into) < limit_bytes and (record := files.next_record(file)):
                if records.seq_at(record) >= seq:
                    into.extend(record)
                    seq = records.seq_at(record) + 1
            self._resume = (seq, path, file.tell())
        return seq

    def _thin(self) -> bool:
        """Thin the oldest full laps. The newest stays, to show how far the numbers have gone."""
        laps = self._listed("full")[:-1][:LAPS_THINNED_TOGETHER]
        # The copy must fit even if nothing can be left out, and one lap alone frees no block.
        laps = laps[: max(0, self.free_blocks() - 1)]
        if len(laps) < 2:
            return False
        self._resume = (-1, "", 0)
        with open(self._path("thin", laps[0]), "wb") as kept:
            for first in laps:
                for record in self._worth_keeping(self._path("full", first)):
                    kept.write(record)
        # After a cut among these removals the rest are thinned again; `read` skips the repeats.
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
