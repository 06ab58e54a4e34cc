"""The stick's filesystem under CPython: a folder, behind MicroPython's `os` and `open`."""

import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

from .flash import SECTOR_BYTES, SECTORS

_DIRECTORY = 0x4000
_FILE = 0x8000
_open = open


class Folder:
    """Has the size of the real filesystem, but none of its wear, timing or power cuts."""

    urandom = staticmethod(os.urandom)

    def __init__(self, root: Path) -> None:
        self._root = root

    def mount(self, _spend: Callable[[int], None]) -> None:
        """A folder is always there."""

    def disconnect(self) -> None:
        """No power cut falls inside a write to a folder."""

    def erases(self) -> int:
        return 0

    def open(self, path: str, mode: str = "r") -> IO[Any]:
        if "b" in mode:
            return _open(self._inside(path), mode)
        return _open(self._inside(path), mode, encoding="utf-8", newline="")

    def listdir(self, path: str = "/") -> list[str]:
        return sorted(os.listdir(self._inside(path)))

    def ilistdir(self, path: str = "/") -> Iterator[tuple[str, int, int, int]]:
        for name in self.listdir(path):
            status = self.stat(f"{path}/{name}")
            yield name, status[0], 0, status[6]

    def mkdir(self, path: str) -> None:
        self._inside(path).mkdir()

    def rmdir(self, path: str) -> None:
        self._inside(path).rmdir()

    def remove(self, path: str) -> None:
        self._inside(path).unlink()

    def rename(self, old: str, new: str) -> None:
        self._inside(old).replace(self._inside(new))

    def stat(self, path: str) -> tuple[int, ...]:
        place = self._inside(path)
        kind, size = (_DIRECTORY, 0) if place.is_dir() else (_FILE, place.stat().st_size)
        return (kind, 0, 0, 0, 0, 0, size, 0, 0, 0)

    def statvfs(self, _path: str) -> tuple[int, ...]:
        used = sum(-(-path.stat().st_size // SECTOR_BYTES) for path in self._root.rglob("*"))
        free = max(0, SECTORS - used)
        return (SECTOR_BYTES, SECTOR_BYTES, SECTORS, free, free, 0, 0, 0, 0, 255)

    def _inside(self, path: str) -> Path:
        return self._root / path.lstrip("/")
