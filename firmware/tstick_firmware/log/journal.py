"""The stick's log: numbered records that survive a power cut at any moment.

A record can be read only once it is on flash, and no number is used twice under one log ID.
Trouble with the filesystem is never raised to the instrument: it shows in `problem`.
"""

import os
import struct
from binascii import crc32

from tstick_firmware import records
from tstick_firmware.log import files
from tstick_firmware.log.archive import ENOSPC, SPARE_BLOCKS, Archive, is_routine
from tstick_firmware.log.ring import SLOTS, Ring

LAYOUT = 1
ID_BYTES = 8
_MAGIC = b"TSLOG"
_MAX_WAITING = 16
_BLOCKS_FOR_FOLDERS = 22


class Journal:
    """Opening recovers the log in `folder`, or starts one."""

    def __init__(self, folder: str = "/log") -> None:
        self.log_id = b""  # stays empty if no log could be opened
        self.next_seq = 0
        self.problem = ""  # or "full", "damaged" or "newer"
        self.dropped = 0  # records since boot that could not be kept
        # As found at boot: the newest stamp, and the body of that run's newest heartbeat.
        self.last_stamp: tuple | None = None
        self.last_heartbeat: tuple | None = None
        self._folder = folder
        self._ring = Ring(folder)
        self._archive = Archive(folder)
        self._waiting: list[bytes] = []
        try:
            self._open()
        except OSError as error:
            self._note(error)

    def append(self, kind: int, stamp: tuple, body: tuple, tail: bytes = b"") -> bool:
        """Write a record. True once it is on flash; otherwise a later append tries again."""
        self._waiting.append(records.pack(kind, 0, stamp, body, tail))
        if self._flush():
            return True
        if len(self._waiting) > _MAX_WAITING:
            routine = [record for record in self._waiting if is_routine(record)]
            self._waiting.remove(routine[0] if routine else self._waiting[-1])
            self.dropped += 1
        return False

    def checkpoint(self, stamp: tuple, body: tuple) -> bool:
        """Write a provisional heartbeat. The next boot makes it a record if none followed it."""
        if not self.log_id:
            return False
        try:
            record = records.pack(records.HEARTBEAT, self.next_seq, stamp, body)
            files.write(self._folder + "/checkpoint", record)
        except OSError as error:
            self._note(error)
            return False
        return True

    def record_from(self, seq: int) -> bytes:
        """The first record numbered `seq` or later, or b"" if there is none.

        Unlike the other methods this raises OSError, so that a host never skips what is there.
        """
        return self._archive.record_from(seq) or self._ring.record_from(seq)

    def _open(self) -> None:
        files.make_folder(self._folder)
        header = files.read(self._folder + "/id")
        if header.startswith(_MAGIC) and header[5:6] > bytes((LAYOUT,)):
            self.problem = "newer"
            return
        if len(header) != len(_MAGIC) + 1 + ID_BYTES or not header.startswith(_MAGIC):
            header = self._start_afresh()
        self._archive.recover()
        self.next_seq = self._ring.recover(self._archive.end_seq)
        self.log_id = header[-ID_BYTES:]
        self._recall()
        self._archive.thin_early()

    def _start_afresh(self) -> bytes:
        if any(name != "id" for name in os.listdir(self._folder)):
            # Under a new ID a host would count these records again, so they are set aside.
            files.remove(self._folder + ".lost")
            os.rename(self._folder, self._folder + ".lost")
            os.mkdir(self._folder)
        if self._archive.free_blocks() < _BLOCKS_FOR_FOLDERS + SPARE_BLOCKS:
            raise OSError(ENOSPC, "full")
        header = _MAGIC + bytes((LAYOUT,)) + os.urandom(ID_BYTES)
        files.write(self._folder + "/id", header)
        return header

    def _recall(self) -> None:
        """Find how far the last run got, and turn its checkpoint into a record."""
        checkpoint = files.read(self._folder + "/checkpoint")
        if records.size_at(checkpoint) != len(checkpoint):
            checkpoint = b""
        seq = max(0, self._archive.end_seq - SLOTS)
        while record := self.record_from(seq):
            seq = records.seq_at(record) + 1
            if checkpoint and seq > records.seq_at(checkpoint):
                self._recall_record(checkpoint)
                checkpoint = b""
            self._recall_record(record)
        if checkpoint:
            self._recall_record(checkpoint)
            self.next_seq = max(self.next_seq, records.seq_at(checkpoint))
            self._waiting.append(checkpoint)
            self._flush()

    def _recall_record(self, record: bytes) -> None:
        if record[1] != records.VERSION:
            return
        stamp = struct.unpack_from(records.STAMP, record, records.ENVELOPE_BYTES)
        if self.last_stamp and stamp[0] != self.last_stamp[0]:
            self.last_heartbeat = None
        self.last_stamp = stamp
        if record[2] == records.HEARTBEAT:
            layout = records.BODIES[records.HEARTBEAT]
            self.last_heartbeat = struct.unpack_from(layout, record, records.BODY_OFFSET)

    def _flush(self) -> bool:
        if not self.log_id:
            return False
        try:
            while self._waiting:
                if self.next_seq >= self._ring.lap_seq + SLOTS:
                    self._archive.add(self._ring.lap_seq, self._ring.lap())
                    self._ring.start_lap(self.next_seq)
                self._ring.put(_numbered(self._waiting[0], self.next_seq))
                self._waiting.pop(0)
                self.next_seq += 1
        except OSError as error:
            self._note(error)
            return False
        self.problem = ""
        return True

    def _note(self, error: OSError) -> None:
        self.problem = "full" if error.errno == ENOSPC else "damaged"


def _numbered(record: bytes, seq: int) -> bytes:
    content = record[:3] + struct.pack("<I", seq) + record[7 : -records.CRC_BYTES]
    return content + struct.pack("<I", crc32(content))
