"""From layout 1 to layout 2. It is loaded only for that.

Layout 1 kept its newest lap of 64 records one to a file, `ring0/0` to `ring7/7`, and one
`checkpoint`. Nothing of it is touched until `id` names the new layout, so a cut only means
starting over.
"""

import os

from tstick_firmware.log import files
from tstick_firmware.log.blocks import make_blank
from tstick_firmware.shared import records

_SLOTS = 64


def copy_layout_1(folder: str, pages: "list[str]") -> int:
    """Archive the last lap and make `pages`, the checkpoint in the last. Returns the next seq."""
    archived = 0
    for name in os.listdir(folder + "/full"):
        if name.isdigit() and files.size(folder + "/full/" + name):
            archived = max(archived, int(name) + _SLOTS)
    slots = [files.read("%s/ring%d/%d" % (folder, slot // 8, slot % 8)) for slot in range(_SLOTS)]
    intact = [record for slot, record in enumerate(slots) if _belongs(record, slot)]
    next_seq = max([archived] + [records.seq_at(record) + 1 for record in intact])
    first = (next_seq - 1) // _SLOTS * _SLOTS
    if first >= archived:
        lap = b"".join(record for record in intact if records.seq_at(record) >= first)
        files.write("%s/full/%010d" % (folder, first), lap)
    # A lost slot just past the newest record may have held one that a host has seen.
    for _ in range(_SLOTS):
        record = slots[next_seq % _SLOTS]
        if _belongs(record, next_seq % _SLOTS) or not (record or next_seq >= _SLOTS):
            break
        next_seq += 1
    for path in pages:
        make_blank(path, files.read(folder + "/checkpoint") if path is pages[-1] else b"")
    return next_seq


def _belongs(record: bytes, slot: int) -> bool:
    return 0 < records.size_at(record) == len(record) and records.seq_at(record) % _SLOTS == slot
