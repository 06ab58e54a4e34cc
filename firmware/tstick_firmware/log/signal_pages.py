"""The flight recorder's full pages, in `signals/`. This is loaded to add one, or to read them."""

import os

from tstick_firmware.log import files
from tstick_firmware.shared import records

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from tstick_firmware.log.page import Page

SIGNAL_PAGES = 16
LEFT_TO_THE_LOG = 24  # free blocks


def add(folder: str, page: "Page", free_blocks: int) -> None:
    """Take over a page's file. If flash is short, it takes the place of the oldest."""
    if page.first_seq < 0:
        return
    if free_blocks >= LEFT_TO_THE_LOG:
        files.make_folder(folder + "/signals")
    elif not give_up(folder):
        return
    os.rename(page.path, "%s/signals/%010d" % (folder, page.first_seq))
    while len(_listed(folder)) > SIGNAL_PAGES:
        give_up(folder)


def give_up(folder: str) -> bool:
    """Delete the oldest. False if there is none."""
    names = _listed(folder)
    if names:
        files.remove(folder + "/signals/" + names[0])
    return bool(names)


def records_from(folder: str, newest: "list[Page]", seq: int) -> "Iterator[bytes]":
    """One page's records from the first numbered `seq` or later, and then b"".

    Only one, since the pages may change places while a reply is on its way.
    """
    names = [] if any(0 <= page.first_seq <= seq for page in newest) else _listed(folder)
    first = seq
    for index, name in enumerate(names):
        if seq == first and (index + 1 == len(names) or int(names[index + 1]) > seq):
            with open(folder + "/signals/" + name, "rb") as file:
                while record := files.next_record(file):
                    if records.seq_at(record) >= seq:
                        seq = records.seq_at(record) + 1
                        yield record
    for page in newest:
        if seq == first:
            while record := page.record_from(seq):
                seq = records.seq_at(record) + 1
                yield record
    yield b""


def _listed(folder: str) -> "list[str]":
    if "signals" not in os.listdir(folder):
        return []
    return sorted(name for name in os.listdir(folder + "/signals") if name.isdigit())
