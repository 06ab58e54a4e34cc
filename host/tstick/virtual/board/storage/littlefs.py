"""The stick's filesystem under MicroPython: real littlefs on simulated flash, mounted at `/`."""

import os
import sys

import vfs  # type: ignore[import-not-found]

from ..hints import Callable
from .flash import NorFlash

HOST = "/.host"
"""Where the computer's own files are, once the stick's have taken over `/`."""


class Littlefs:
    """Mounts afresh at each boot, and formats blank flash, as the ESP32's `_boot.py` does.

    Like it, this leaves littlefs its default sizes: 32 bytes to read, to program and to look ahead.
    It also stands for the image's `flashbdev` module, whose `bdev` is the partition.
    """

    def __init__(self, flash: NorFlash) -> None:
        self.flash = flash
        if not sys.path[-1].startswith(HOST):
            _move_host_aside()

    def mount(self, spend: "Callable[[int], None]") -> None:
        self.bdev = partition = self.flash.connect(spend)
        sys.modules["flashbdev"] = self  # type: ignore[assignment]
        try:
            filesystem = vfs.VfsLfs2(partition)
        except OSError:
            vfs.VfsLfs2.mkfs(partition)
            filesystem = vfs.VfsLfs2(partition)
        try:
            vfs.umount("/")
        except OSError:
            pass
        vfs.mount(filesystem, "/")
        os.chdir("/")
        # A firmware installed on the flash comes before the computer's own copy.
        installed = [""] if "main.py" in os.listdir("/") else []
        sys.path[:] = installed + [path for path in sys.path if path]

    def disconnect(self) -> None:
        self.flash.partition = None

    def erases(self) -> int:
        return self.flash.erases


def _move_host_aside() -> None:
    vfs.mount(vfs.VfsPosix("/"), HOST)
    sys.path[:] = [HOST + path for path in sys.path if path.startswith("/")]
    for module in sys.modules.values():
        if hasattr(module, "__path__"):
            module.__path__ = HOST + module.__path__  # type: ignore[operator, assignment]
