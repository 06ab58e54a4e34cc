"""Finding the log as the last run left it. This is needed only at boot."""

import os
import struct

from tstick_firmware.log import files
from tstick_firmware.log.archive import ENOSPC, SPARE_BLOCKS
from tstick_firmware.log.blocks import BlockFinder, renew
from tstick_firmware.log.page import PAGE_BYTES
from tstick_firmware.shared import records

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from tstick_firmware.log.archive import Archive
    from tstick_firmware.log.page import Page
    from tstick_firmware.log.ring import Ring

_MAGIC = b"TSLOG"
_ID_START, _ID_END = 6, 14  # in `id`, after the layout and before the lowest next seq
_BLOCKS_TO_START = 10
_BLOCKS_FOR_SIGNALS = 24
_SHORTEST_RECORD = records.BODY_OFFSET + records.CRC_BYTES
_RECALLED = 64
_AGE = "<3xIIIH"  # seq, run, uptime: checkpoints share a number until the next record


def open_log(
    folder: str, layout: int, archive: "Archive", newest: "Ring", checkpoints: "Ring"
) -> "tuple[bytes, int, int, bytes] | None":
    """The log ID, the next seq, the seq to `recall` from and the checkpoint. None if too new."""
    files.make_folder(folder)
    header = files.read(folder + "/id")
    found = header[5] if header.startswith(_MAGIC) and len(header) > 5 else 0
    if found > layout:
        return None
    if (found, len(header)) not in ((1, _ID_END), (layout, _ID_END + 4)):
        header = _start_afresh(folder, archive)
    log_id = header[_ID_START:_ID_END]
    files.make_folder(folder + "/full")
    files.make_folder(folder + "/thin")
    if header[5] < layout:
        from tstick_firmware.log.upgrade import copy_layout_1

        next_seq = copy_layout_1(folder, [page.path for page in newest.pages + checkpoints.pages])
        header = _MAGIC + bytes((layout,)) + log_id + struct.pack("<I", next_seq)
        files.write(folder + "/id", header)
    for name in os.listdir(folder):
        if name.startswith("ring") or name == "checkpoint":  # what layout 1 has left
            files.remove(folder + "/" + name)
    archive.firsts = archive.listed("full")
    finder = BlockFinder()
    last, lost = _recover_ring(newest, finder)
    end_seq = records.seq_at(last) + 1 if last else _end_of(archive)
    # A host may have seen what is now lost, so those numbers are passed over.
    next_seq = max(end_seq, struct.unpack_from("<I", header, _ID_END)[0]) + lost
    return log_id, next_seq, max(0, end_seq - _RECALLED), _recover_ring(checkpoints, finder)[0]


def open_signals(ring: "Ring", archive: "Archive") -> int:
    """Find or make the flight recorder's pages, and return the number after their last."""
    try:
        _recover_ring(ring, BlockFinder())
        for page in ring.pages:
            if page.end and page.first_seq < 0 and archive.free_blocks() >= _BLOCKS_FOR_SIGNALS:
                renew(page)
    except OSError:
        pass  # the log does without them
    return max(page.last_seq for page in ring.pages) + 1


def recall(record_from: "Callable[[int], bytes]", seq: int, checkpoint: bytes) -> tuple:
    """The newest stamp, that run's newest heartbeat, and the checkpoint if nothing followed it."""
    known: tuple = (None, None)
    while record := record_from(seq):
        seq = records.seq_at(record) + 1
        if checkpoint and seq > records.seq_at(checkpoint):
            known, checkpoint = _after(checkpoint, *known), b""
        known = _after(record, *known)
    return (_after(checkpoint, *known) if checkpoint else known) + (checkpoint,)


def _after(record: bytes, last_stamp: "tuple | None", heartbeat: "tuple | None") -> tuple:
    if record[1] != records.VERSION:
        return last_stamp, heartbeat
    stamp = struct.unpack_from(records.STAMP, record, records.ENVELOPE_BYTES)
    if record[2] == records.HEARTBEAT:
        return stamp, struct.unpack_from(records.BODIES[record[2]], record, records.BODY_OFFSET)
    return stamp, heartbeat if last_stamp and stamp[0] == last_stamp[0] else None


def _start_afresh(folder: str, archive: "Archive") -> bytes:
    if any(name != "id" for name in os.listdir(folder)):
        # Under a new ID a host would count these records again, so they are set aside.
        files.remove(folder + ".lost")
        os.rename(folder, folder + ".lost")
        os.mkdir(folder)
    if archive.free_blocks() < _BLOCKS_TO_START + SPARE_BLOCKS:
        raise OSError(ENOSPC, "full")
    # An empty log of layout 1, so that the upgrade makes its pages, safely under any cut.
    header = _MAGIC + b"\x01" + os.urandom(_ID_END - _ID_START)
    files.write(folder + "/id", header)
    return header


def _recover_ring(ring: "Ring", finder: BlockFinder) -> "tuple[bytes, int]":
    """Its newest record, and how many more may have followed that are now spoilt or missing."""
    found = []
    for page in ring.pages:
        last, spoilt_bytes = _recover_page(page, finder)
        age = struct.unpack_from(_AGE, last + bytes(8)) if last else (-1, page.end)
        found.append((age, page.path, page, last, -(-spoilt_bytes // _SHORTEST_RECORD)))
    found.sort()
    ring.pages = [one[2] for one in found]
    return found[-1][3], sum(one[4] for one in found if one is found[-1] or not one[3])


def _recover_page(page: "Page", finder: BlockFinder) -> "tuple[bytes, int]":
    """Its last record, and how many bytes after that are spoilt."""
    if files.size(page.path) != PAGE_BYTES:
        return b"", PAGE_BYTES
    finder.locate(page)
    last, offset, intact_end, used_end = b"", 0, 0, 0
    while offset < PAGE_BYTES:
        record, step = page.look_at(offset)
        offset += abs(step)
        if step > 0:
            used_end = offset
        if record:
            last, intact_end = record, offset
            page.count_in(record)
    spoilt_bytes = used_end - intact_end
    # Written any closer, the next record's first bytes could complete a torn one.
    page.end = min(PAGE_BYTES, used_end + records.MAX_BYTES) if spoilt_bytes else used_end
    return last, spoilt_bytes


def _end_of(archive: "Archive") -> int:
    for first in reversed(archive.firsts):
        seq = first
        while record := archive.record_from(seq):
            seq = records.seq_at(record) + 1
        if seq > first:
            return seq
    return 0
