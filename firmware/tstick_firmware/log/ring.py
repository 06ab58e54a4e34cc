"""The newest records, one to a small file.

Appending to a littlefs file erases a sector every time. A file of up to 128 bytes lives in its
folder's own journal instead, where some 35 rewrites share one erase. The slots are spread over
several folders because each erase must copy all that a folder holds.
"""

from tstick_firmware import records
from tstick_firmware.log import files

SLOTS = 64
_SLOTS_IN_FOLDER = 8
_SEQ_LOW_BYTE = 3


class Ring:
    """Record `seq` is in slot `seq % SLOTS`. A lap is the SLOTS numbers from `lap_seq` on."""

    def __init__(self, folder: str) -> None:
        self._folder = folder
        # A copy of this lap, so that syncing or archiving it opens no slot.
        self._lap = bytearray(4096)
        self._lap_bytes = 0
        self.lap_seq = 0

    def recover(self, archived_seq: int) -> int:
        """Load the newest lap. Returns the first number that no record can have had."""
        for number in range(SLOTS // _SLOTS_IN_FOLDER):
            files.make_folder("%s/ring%d" % (self._folder, number))
        next_seq = archived_seq
        self.start_lap(0)
        damaged = bytearray(SLOTS)
        missing = bytearray(SLOTS)
        for slot in range(SLOTS):
            record = files.read(self._path(slot))
            if not record:
                missing[slot] = 1
            elif records.size_at(record) != len(record) or records.seq_at(record) % SLOTS != slot:
                damaged[slot] = 1
            else:
                seq = records.seq_at(record)
                next_seq = max(next_seq, seq + 1)
                if seq - slot > self.lap_seq:
                    self.start_lap(seq)
                if seq - slot == self.lap_seq:
                    self._remember(record)
        # A lost slot just past the newest record may have held one that a host has seen.
        for _ in range(SLOTS):
            slot = next_seq % SLOTS
            if not (damaged[slot] or (missing[slot] and next_seq >= SLOTS)):
                break
            next_seq += 1
        return next_seq

    def start_lap(self, seq: int) -> None:
        self.lap_seq = seq - seq % SLOTS
        self._lap_bytes = 0

    def put(self, record: bytes) -> None:
        files.write(self._path(records.seq_at(record) % SLOTS), record)
        self._remember(record)

    def record_from(self, seq: int) -> bytes:
        """This lap's first record numbered `seq` or later, or b""."""
        lap, slot, offset = self._lap, seq - self.lap_seq, 0
        while offset < self._lap_bytes:
            if lap[offset + _SEQ_LOW_BYTE] % SLOTS >= slot:
                return bytes(lap[offset : offset + lap[offset]])
            offset += lap[offset]
        return b""

    def lap(self) -> memoryview:
        """This lap's records, end to end."""
        return memoryview(self._lap)[: self._lap_bytes]

    def _remember(self, record: bytes) -> None:
        end = self._lap_bytes + len(record)
        if end > len(self._lap):
            self._lap = self._lap + bytearray(1024)
        self._lap[self._lap_bytes : end] = record
        self._lap_bytes = end

    def _path(self, slot: int) -> str:
        return "%s/ring%d/%d" % (self._folder, slot // _SLOTS_IN_FOLDER, slot % _SLOTS_IN_FOLDER)
