"""Dropped files, kept in a scratch folder until they are accepted."""

import re
import secrets
import shutil
from pathlib import Path
from typing import IO

from tstick.errors import TStickError
from tstick.files import workbooks
from tstick.files.text import check_size

MAX_BYTES = workbooks.MAX_BYTES
"""The largest of the files' limits. Each reader then applies its own."""

_MOST_KEPT = 5
_NOT_IN_A_NAME = re.compile(r'[\x00-\x1f\x7f<>:"|?*]')


class Uploads:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._paths: dict[str, Path] = {}

    def keep(self, name: str, content: IO[bytes]) -> str:
        """Save a file under its own name, which the store remembers. Returns a key to it."""
        key = secrets.token_hex(8)
        path = self._paths[key] = self._folder / key / _file_name(name)
        path.parent.mkdir()
        with path.open("wb") as file:
            shutil.copyfileobj(content, file)
        for old in list(self._paths)[:-_MOST_KEPT]:
            self.discard(old)
        check_size(Path(path.name), path.stat().st_size, MAX_BYTES)
        return key

    def path(self, key: str) -> Path:
        if key not in self._paths:
            raise TStickError("That file is no longer waiting here. Drop it again.")
        return self._paths[key]

    def without_folders(self, message: str) -> str:
        """A message that names a file by its name alone, as the person knows it."""
        return re.sub(re.escape(str(self._folder)) + r"[/\\]\w+[/\\]", "", message)

    def discard(self, key: str) -> None:
        if path := self._paths.pop(key, None):
            shutil.rmtree(path.parent, ignore_errors=True)


def _file_name(given: str) -> str:
    last = _NOT_IN_A_NAME.sub("_", re.split(r"[/\\]", given)[-1]).strip(". ")
    return last.encode(errors="replace")[-200:].decode(errors="ignore") or "table"
