"""Putting a journal under strain, and checking it against what had been committed."""

import os

from tstick_firmware.log import archive, files, thinning
from tstick_firmware.shared import records

_ROUTINE = (records.HEARTBEAT, records.BATTERY)
# What the small quotas still promise, counted back from the newest record.
_ALL_KEPT = 3 * 64
_FAULTS_KEPT = 5 * 64


def shrink_quotas():
    """Make a few hundred records enough for archiving, thinning and eviction."""
    archive.FULL_PAGES, thinning.PAGES_THINNED_TOGETHER, thinning.THIN_BLOCKS = 6, 2, 2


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
    """How `found` wrongs `committed`, which is every record so far, in order."""
    wrong = []
    numbers = [records.seq_at(record) for record in found]
    if numbers != sorted(set(numbers)):
        wrong.append("out of order, or a number twice")
    if len({record[7:-4] + record[2:3] for record in found}) != len(found):
        wrong.append("a record twice")
    by_number = dict(zip(numbers, found))
    oldest = numbers[0] if numbers else next_after(committed)
    end = max(next_after(committed), next_after(found))
    for truth in committed:
        seq = records.seq_at(truth)
        record = by_number.get(seq)
        if record is None:
            kept = _ALL_KEPT if truth[2] in _ROUTINE else max(_FAULTS_KEPT, end - oldest)
            if seq >= end - kept:
                wrong.append("record %d lost" % seq)
        elif record != truth:
            wrong.append("record %d changed" % seq)
    return wrong


def next_after(found):
    return records.seq_at(found[-1]) + 1 if found else 0
