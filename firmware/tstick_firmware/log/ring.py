"""A few pages used in turn, so that the erase of a full one can wait for a quiet moment."""

import errno

from tstick_firmware.log.page import PAGE_BYTES, Page
from tstick_firmware.shared.native import Callable
from tstick_firmware.shared.unloading import unload


class Ring:
    """`pages` ends with the one being filled. `keep` is handed each page before it is renewed."""

    def __init__(self, prefix: str, count: int, keep: "Callable[[Page], None] | None") -> None:
        self.pages = [Page(prefix + str(number)) for number in range(count)]
        self._keep = keep

    def append(self, record: bytes) -> None:
        """This erases only if no page is left blank."""
        pages = self.pages
        if pages[-1].end + len(record) > PAGE_BYTES:
            if pages[0].end:
                self._renew(pages[0])
            pages.append(pages.pop(0))
        pages[-1].append(record)

    def tidy(self) -> bool:
        """Renew the oldest page that is done with. False if there is none."""
        if self.pages[-1].last_seq >= 0:
            for page in self.pages:
                if page.end and page is not self.pages[-1]:
                    self._renew(page)
                    return True
        return False

    def _renew(self, page: Page) -> None:
        try:
            from tstick_firmware.log.blocks import renew

            if self._keep:
                self._keep(page)
            renew(page)
        except (ImportError, ValueError, MemoryError):  # the code is on the same flash
            raise OSError(errno.EIO)
        finally:
            unload("log.blocks log.files log.signal_pages")
