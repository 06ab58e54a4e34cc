"""Making a page blank, and finding its block of flash. It is loaded only for that."""

import errno

from tstick_firmware.log import files
from tstick_firmware.log.page import PAGE_BYTES, Page
from tstick_firmware.shared.native import Any


def renew(page: Page) -> None:
    """Start it again in a blank block. This erases."""
    page.forget()
    make_blank(page.path)
    BlockFinder().locate(page)
    page.end = 0


def make_blank(path: str, start: bytes = b"") -> None:
    """Make a page's file, blank after `start`."""
    files.remove(path)  # first, so that a full filesystem has a block for it
    with open(path, "wb") as file:
        file.write(start)
        for offset in range(len(start), PAGE_BYTES, 256):
            file.write(b"\xff" * min(256, PAGE_BYTES - offset))


class BlockFinder:
    """Mounts the flash a second time, read-only, to see which block littlefs reads for a file."""

    def __init__(self) -> None:
        self._block = -1
        self._view: Any = None
        self.device: Any = None
        try:
            import vfs
            from flashbdev import bdev

            self.device = bdev
            if bdev and self.ioctl(5, 0) == PAGE_BYTES:
                self._view = vfs.VfsLfs2(self)  # type: ignore[arg-type, abstract]
        except (ImportError, OSError):
            pass
        if self._view is None:
            from tstick_firmware.log import plain_pages

            self.device = plain_pages

    def locate(self, page: Page) -> None:
        page.device, page.block = self.device, self._block_of(page.path)

    def _block_of(self, path: str) -> "int | str":
        if self._view is None:
            return path
        with self._view.open(path, "rb") as file:
            self._block = -1
            file.read(1)
        if self._block < 0:
            raise OSError(errno.EIO)
        return self._block

    def readblocks(self, block: int, buffer: bytearray, offset: int) -> object:
        self._block = block
        return self.device.readblocks(block, buffer, offset)

    def writeblocks(self, *_: object) -> int:
        return -errno.EPERM

    def ioctl(self, request: int, argument: int) -> object:
        """Only the count and the size of the blocks are passed on."""
        return self.device.ioctl(request, argument) if request in (4, 5) else 0
