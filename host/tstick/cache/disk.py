"""The cache's files. Whatever goes wrong with one, it is only missing."""

import os
import re
import stat
import sys
import time
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Self

from platformdirs import user_cache_path

MOST_BYTES = 64_000_000
MOST_IDLE_S = 30 * 86_400

_BLOCK_BYTES = 4096
_OURS = re.compile(r"[0-9a-f]{64}(\.[0-9a-f]{16})?\.stick")


class Folder:
    """A file for each key: a checksum on the first line, and then the content."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._grown = False

    @classmethod
    def open(cls) -> Self | None:
        """The folder in `TSTICK_CACHE`, or else the user's. None if it is `off`, or not safe."""
        named = os.environ.get("TSTICK_CACHE", "")
        if named.casefold() == "off":
            return None
        try:
            base = Path(named).expanduser() if named else user_cache_path("tstick", appauthor=False)
            path = base / "history"
            path.mkdir(mode=0o700, parents=True, exist_ok=True)
            return cls(path) if _is_private(path.stat()) else None
        except (OSError, RuntimeError):  # The second: there is no home folder.
            return None

    def read(self, key: str) -> bytes | None:
        """What was written under `key`, if it is whole."""
        file = self._path / f"{key}.stick"
        try:
            if not file.is_file() or file.stat().st_size > MOST_BYTES:
                return None
            checksum, _, content = file.read_bytes().partition(b"\n")
        except OSError:
            return None
        with suppress(OSError):
            os.utime(file)
        return content if checksum == _checksum(key, content) else None

    def write(self, key: str, content: bytes) -> None:
        """Put the file in place in one step, so that two commands may write it at once."""
        self._grown = True
        partial = self._path / f"{key}.{os.urandom(8).hex()}.stick"
        try:
            partial.write_bytes(_checksum(key, content) + b"\n" + content)
            partial.replace(self._path / f"{key}.stick")
        except OSError:
            with suppress(OSError):
                partial.unlink()

    def trim(self) -> None:
        """After a write, delete the files that are long unused, or beyond the room for them."""
        if not self._grown:
            return
        files = []
        with suppress(OSError), os.scandir(self._path) as listing:
            for entry in listing:
                if _OURS.fullmatch(entry.name):
                    with suppress(OSError):
                        files.append((entry.stat().st_mtime, entry.stat().st_size, entry.name))
        room, oldest = MOST_BYTES, time.time() - MOST_IDLE_S
        for used_at, size, name in sorted(files, reverse=True):
            room -= max(size, _BLOCK_BYTES)
            if room < 0 or used_at < oldest:
                with suppress(OSError):
                    (self._path / name).unlink()


def _checksum(key: str, content: bytes) -> bytes:
    return sha256(key.encode() + content).hexdigest().encode()


def _is_private(status: os.stat_result) -> bool:
    """Whether nobody else can have put a file there. Windows keeps a user's folders so."""
    if sys.platform == "win32":
        return True
    return status.st_uid == os.geteuid() and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
