"""The stick's log: numbered records that survive a power cut at any moment.

A record can be read only once it is on flash, and no number is used twice under one log ID.
Trouble with the filesystem is never raised to the instrument: it shows in `problem`.
"""

import struct
from binascii import crc32

from tstick_firmware.log.archive import ENOSPC, Archive
from tstick_firmware.log.page import PAGE_BYTES
from tstick_firmware.log.ring import Ring
from tstick_firmware.shared import records
from tstick_firmware.shared.native import Iterator

LAYOUT = 2
_MAX_WAITING = 16
_RECORD_PAGES = 2
_CHECKPOINT_PAGES = 4  # the three blank ones last over three hours
_SIGNALS_A_RECORD = 8  # the numbers that each record sets aside for the flight recorder


class Journal:
    """Opening recovers the log in `folder`, or starts one."""

    def __init__(self, folder: str = "/log") -> None:
        self.log_id = b""  # stays empty if no log could be opened
        self.next_seq = 0
        self.signals_seq = 0  # above that of every SIGNALS record, or 0 if there is none
        self.problem = ""  # or "full", "damaged" or "newer"
        self.dropped = 0  # records since boot that could not be kept
        # As found at boot: the newest stamp, and the body of that run's newest heartbeat.
        self.last_stamp: tuple | None = None
        self.last_heartbeat: tuple | None = None
        self._archive = Archive(folder)
        self._newest = Ring(folder + "/new", _RECORD_PAGES, self._archive.add)
        self._checkpoints = Ring(folder + "/checkpoint", _CHECKPOINT_PAGES, None)
        self._signals = Ring(folder + "/signals", _RECORD_PAGES, self._archive.add_signals)
        self._tidy = False
        self._waiting: list[bytes] = []
        try:
            self._open(folder)
        except OSError as error:
            self._note(error)

    def append(self, kind: int, stamp: tuple, body: tuple, tail: bytes = b"") -> bool:
        """Write a record. True once it is on flash; otherwise a later append tries again."""
        self._waiting.append(records.pack(kind, 0, stamp, body, tail))
        if self._flush():
            return True
        if len(self._waiting) > _MAX_WAITING:
            routine = [record for record in self._waiting if records.is_routine(record)]
            self._waiting.remove(routine[0] if routine else self._waiting[-1])
            self.dropped += 1
        return False

    def checkpoint(self, stamp: tuple, body: tuple) -> bool:
        """Write a provisional heartbeat. The next boot makes it a record if none followed it."""
        if not self.log_id:
            return False
        try:
            self._tidy = False
            self._checkpoints.append(records.pack(records.HEARTBEAT, self.next_seq, stamp, body))
        except OSError as error:
            self._note(error)
            return False
        return True

    def keep_signals(self, stamp: tuple, body: tuple, tail: bytes) -> None:
        """Write a SIGNALS record if that takes no erase, and the log is well. Else it is lost."""
        # Since the log's numbers never come again, these need no care of their own.
        lowest = records.SIGNALS_FROM + _SIGNALS_A_RECORD * self.next_seq
        seq = max(lowest, self.signals_seq)
        fits = self._signals.pages[-1].end + records.MAX_BYTES <= PAGE_BYTES
        if (
            (fits or self.has_spare_page())
            and not self.problem
            and seq < lowest + _SIGNALS_A_RECORD
        ):
            self._tidy, self.signals_seq = False, seq + 1
            try:
                self._signals.append(records.pack(records.SIGNALS, seq, stamp, body, tail))
            except OSError:
                pass

    def has_spare_page(self) -> bool:
        """Whether the flight recorder has a blank page to go on to."""
        return not self._signals.pages[0].end

    def signals_from(self, seq: int) -> "Iterator[bytes]":
        """Some SIGNALS records from `seq` on, and then b"". This too raises OSError."""
        from tstick_firmware.log.signal_pages import records_from

        return records_from(self._archive.folder, self._signals.pages, seq)

    def tidy(self) -> bool:
        """Do one of the chores that erase flash, or return False, having allocated nothing.

        Call this when a stall does no harm. Otherwise a write that finds no blank page does them.
        """
        if self._tidy or not self.log_id:
            return False
        try:
            busy = self._checkpoints.tidy() or self._newest.tidy() or self._archive.thin_early()
            busy = busy or self._signals.tidy()
        except OSError:
            busy = False  # the write that needs the page will meet the trouble, and report it
        self._tidy = not busy
        return busy

    def record_from(self, seq: int) -> bytes:
        """The first record numbered `seq` or later, or b"" if there is none.

        Unlike the other methods this raises OSError, so that a host never skips what is there.
        """
        if not self.log_id:
            return b""
        pages = self._newest.pages
        if any(0 <= page.first_seq <= seq for page in pages):
            self._archive.close()
        elif record := self._archive.record_from(seq):
            return record
        for page in pages:
            if record := page.record_from(seq):
                return record
        return b""

    def _open(self, folder: str) -> None:
        from tstick_firmware.log import opening

        found = opening.open_log(folder, LAYOUT, self._archive, self._newest, self._checkpoints)
        if found is None:
            self.problem = "newer"
            return
        self.log_id, self.next_seq, seq, checkpoint = found
        self.last_stamp, self.last_heartbeat, checkpoint = opening.recall(
            self.record_from, seq, checkpoint
        )
        if checkpoint:
            self.next_seq = max(self.next_seq, records.seq_at(checkpoint))
            self._waiting.append(checkpoint)
            self._flush()
        self.signals_seq = opening.open_signals(self._signals, self._archive)
        while self.tidy():
            pass

    def _flush(self) -> bool:
        if not self.log_id:
            return False
        try:
            while self._waiting:
                self._tidy = False
                self._newest.append(_numbered(self._waiting[0], self.next_seq))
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
