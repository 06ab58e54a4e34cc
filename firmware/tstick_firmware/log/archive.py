"""Older records, in files that are written once and named for the first number they cover.

`full/` has each page that has been filled. Past its quota the oldest are thinned into `thin/`,
which has a quota of its own, so heartbeats never push a failure out.
"""

import errno
import os

from tstick_firmware.shared.native import Any
from tstick_firmware.shared.unloading import unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tstick_firmware.log.page import Page

FULL_PAGES = 128
# littlefs needs free blocks even to delete, and is not to be trusted after it has run out.
SPARE_BLOCKS = 8
ENOSPC = getattr(errno, "ENOSPC", 28)  # MicroPython's errno lacks the name


class Archive:
    """`firsts` names the files of `full/`; thinned files cover what came before."""

    def __init__(self, folder: str) -> None:
        self.folder = folder
        self.firsts: list[int] = []
        self._reader: Any = None

    def thin_early(self) -> bool:
        """Thinning stalls the loop, so do at a quiet moment what would soon be due in play."""
        return len(self.firsts) > FULL_PAGES - 2 and self._thin()

    def add(self, page: "Page") -> None:
        """Take over a full page's file, and make room for the page that replaces it."""
        if len(self.firsts) >= FULL_PAGES:
            self._thin()
        while self.free_blocks() < SPARE_BLOCKS:
            from tstick_firmware.log.signal_pages import give_up

            if not (give_up(self.folder) or self._thin()):
                raise OSError(ENOSPC, "full")
        if page.first_seq >= 0:
            os.rename(page.path, self.path("full", page.first_seq))
            if page.first_seq not in self.firsts:
                self.firsts.append(page.first_seq)

    def add_signals(self, page: "Page") -> None:
        """The same for a page of the flight recorder's, which has a quota of its own."""
        from tstick_firmware.log import signal_pages

        signal_pages.add(self.folder, page, self.free_blocks())

    def record_from(self, seq: int) -> bytes:
        """The first record numbered `seq` or later, or b"" if there is none here."""
        if self._reader is None:
            from tstick_firmware.log.files import Reader

            self._reader = Reader(self.firsts, self.path, self.listed)
        record = self._reader.record_from(seq)
        if not record:
            self.close()
        return record

    def close(self) -> None:
        """Give back the memory of the reader, with its code and its open file."""
        reader, self._reader = self._reader, None
        if reader is not None:
            unload("log.files")
            reader.close()

    def free_blocks(self) -> int:
        """A cautious count: littlefs counts some used blocks twice, so it can fall below zero."""
        blocks, free = os.statvfs(self.folder)[2:4]
        return free if 0 <= free <= blocks else 0

    def _thin(self) -> bool:
        from tstick_firmware.log.thinning import thin

        self.close()
        return thin(self.firsts, self.free_blocks(), self.path, self.listed)

    def listed(self, tier: str) -> "list[int]":
        names = os.listdir(self.folder + "/" + tier)
        return sorted(int(name) for name in names if len(name) == 10 and name.isdigit())

    def path(self, tier: str, first_seq: int) -> str:
        return "%s/%s/%010d" % (self.folder, tier, first_seq)
