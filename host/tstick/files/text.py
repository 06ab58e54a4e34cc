"""From a file's bytes to text, whichever program saved it."""

import codecs
import unicodedata
from pathlib import Path

from tstick.errors import TStickError

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DOS_END_OF_FILE = "\x1a"


def read_bytes(path: Path, max_bytes: int) -> bytes:
    """The whole file, unless it is missing or longer than `max_bytes`."""
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise TStickError(f"{path}: {error.strerror}. Check the name and the folder.") from error
    if len(data) > max_bytes:
        raise TStickError(
            f"{path} is larger than the limit of {max_bytes / 1e6:g} MB. Is it the right file?"
        )
    return data


def decode(data: bytes, path: Path, encoding: str | None = None, cure: str = "") -> str:
    """Text with `\\n` line endings and composed accents. `cure` adds to the advice on failure."""
    encoding = _marked_encoding(data) or encoding or _likely_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise TStickError(
            f"{path}, line {line}: the encoding of this text is unclear. Save it as UTF-8{cure}."
        ) from error
    if "\0" in text:
        raise TStickError(f"{path} is not a text file. Is it the right file?")
    text = text.replace("\ufeff", "").rstrip(_DOS_END_OF_FILE)
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))


def _marked_encoding(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def _likely_encoding(data: bytes) -> str:
    start = data[:400]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"
