"""Making room in the archive. It is seldom due, and is loaded only then."""

from tstick_firmware.log import files
from tstick_firmware.log.page import PAGE_BYTES
from tstick_firmware.shared import records
from tstick_firmware.shared.native import Callable

THIN_BLOCKS = 48
PAGES_THINNED_TOGETHER = 16  # at most: no more are taken than fill one block


def thin(firsts: "list[int]", free_blocks: int, path_of: "Callable", listed: "Callable") -> bool:
    """Thin the oldest of `firsts`. The newest stays, to show how far the numbers have gone."""
    pages = firsts[:-1][:PAGES_THINNED_TOGETHER]
    # The copy must fit even if nothing can be left out, and one page alone frees no block.
    pages = pages[: max(0, free_blocks - 1)]
    if len(pages) < 2:
        return False
    with open(path_of("thin", pages[0]), "wb") as kept:
        room = PAGE_BYTES
        for count, first in enumerate(pages):
            worth_keeping = _worth_keeping(path_of("full", first))
            room -= sum(map(len, worth_keeping))
            if room < 0 and count >= 2:
                pages = pages[:count]
                break
            for record in worth_keeping:
                kept.write(record)
    # After a cut among these removals the rest are thinned again; a reader skips the repeats.
    for first in pages:
        files.remove(path_of("full", first))
        firsts.pop(0)
    blocks = 0
    for first in reversed(listed("thin")):
        path = path_of("thin", first)
        blocks += -(-files.size(path) // PAGE_BYTES)
        if blocks > THIN_BLOCKS:
            files.remove(path)
    return True


def _worth_keeping(path: str) -> "list[bytes]":
    """All of a page but routine records, of which each run keeps its last of each kind."""
    kept: list[bytes] = []
    newest: dict[tuple[int, bytes], bytes] = {}
    with open(path, "rb") as file:
        while record := files.next_record(file):
            if records.is_routine(record):
                run = record[records.ENVELOPE_BYTES : records.ENVELOPE_BYTES + 4]
                newest[record[2], run] = record
            else:
                kept.append(record)
    kept.extend(newest.values())
    kept.sort(key=records.seq_at)
    return kept
