"""Making room in the archive. It is seldom due, and is loaded only then."""

from tstick_firmware import records
from tstick_firmware.log import files
from tstick_firmware.log.archive import is_routine
from tstick_firmware.log.page import PAGE_BYTES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tstick_firmware.log.archive import Archive

THIN_BLOCKS = 48
PAGES_THINNED_TOGETHER = 16  # at most: no more are taken than fill one block


def thin(archive: "Archive") -> bool:
    """Thin the oldest full pages. The newest stays, to show how far the numbers have gone."""
    pages = archive.firsts[:-1][:PAGES_THINNED_TOGETHER]
    # The copy must fit even if nothing can be left out, and one page alone frees no block.
    pages = pages[: max(0, archive.free_blocks() - 1)]
    if len(pages) < 2:
        return False
    archive.close()
    with open(archive.path("thin", pages[0]), "wb") as kept:
        room = PAGE_BYTES
        for count, first in enumerate(pages):
            worth_keeping = _worth_keeping(archive.path("full", first))
            room -= sum(map(len, worth_keeping))
            if room < 0 and count >= 2:
                pages = pages[:count]
                break
            for record in worth_keeping:
                kept.write(record)
    # After a cut among these removals the rest are thinned again; a reader skips the repeats.
    for first in pages:
        files.remove(archive.path("full", first))
        archive.firsts.pop(0)
    blocks = 0
    for first in reversed(archive.listed("thin")):
        path = archive.path("thin", first)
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
            if is_routine(record):
                run = record[records.ENVELOPE_BYTES : records.ENVELOPE_BYTES + 4]
                newest[record[2], run] = record
            else:
                kept.append(record)
    kept.extend(newest.values())
    kept.sort(key=records.seq_at)
    return kept
