"""Putting a journal under strain, and checking it against what had been committed."""

import os

from tstick_firmware import records
from tstick_firmware.log import archive, files

_ROUTINE = (records.HEARTBEAT, records.BATTERY)
# What the small quotas still promise, counted back from the newest record.
_ALL_KEPT = 3 * 64
_FAULTS_KEPT = 5 * 64


def shrink_quotas():
    """Make a few hundred records enough for archiving, thinning and eviction."""
    archive.FULL_LAPS, archive.LAPS_THINNED_TOGETHER, archive.THIN_BLOCKS = 6, 2, 2


def fill_flash():
    """Take every free block, as a person's own files might."""
    os.mkdir("/mine")
    try:
        for number in range(600):
            files.write("/mine/%d" % number, bytes(4000))
    except OSError:
        pass


def read_all(journal, seq=0):
    found = []
    while record := journal.record_from(seq):
        assert records.size_at(record) == len(record)
        assert records.seq_at(record) >= seq
        found.append(record)
        seq = records.seq_at(record) + 1
    return found


def complaints(found, committed):
    """How `found` wrongs `committed`, which is every record so far, in order from number 0."""
    wrong = []
    numbers = [records.seq_at(record) for record in found]
    if numbers != sorted(set(numbers)):
        wrong.append("out of order, or a number twice")
    if len({record[7:-4] + record[2:3] for record in found}) != len(found):
        wrong.append("a record twice")
    by_number = dict(zip(numbers, found))
    oldest = numbers[0] if numbers else len(committed)
    end = max(len(committed), numbers[-1] + 1 if numbers else 0)
    for seq in range(max(0, min(oldest, end - _FAULTS_KEPT)), len(committed)):
        record = by_number.get(seq)
        if record is None:
            if committed[seq][2] not in _ROUTINE or seq >= end - _ALL_KEPT:
                wrong.append("record %d lost" % seq)
        elif record != committed[seq]:
            wrong.append("record %d changed" % seq)
    return wrong
