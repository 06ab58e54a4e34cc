"""From a file's bytes to text, whichever program saved it."""

import codecs
import re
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

# A few names are too little text to tell code pages apart by statistics. What can be told is
# whether Windows-1252 made something of them that no Western language writes.
_GARBLED = re.compile(
    r"[\ufffdƒ]"
    r"|[^\x00-\x7f\xa0«»‘’“”…–—€°]{3}"  # Cyrillic, Greek or East Asian
    r"|[ÂÃ][^\x00-\x7fÀ-ÿ]|â€"  # UTF-8 with a stray byte elsewhere
    r"|[a-z][Žˆ]|[A-Z]Ž[a-z]"  # Mac Roman
    r"|[³¹¿][a-z]*[³¹¿]|[a-z][³¹¿][a-z]"  # Central European
)


def read_bytes(path: Path, max_bytes: int) -> bytes:
    """The whole file, unless it is missing or longer than `max_bytes`."""
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise TStickError(f"{path}: {error.strerror}. Check the name and the folder.") from error
    check_size(path, len(data), max_bytes)
    return data


def check_size(path: Path, size_bytes: int, max_bytes: int) -> None:
    """Refuse a file that is past its limit."""
    if size_bytes > max_bytes:
        raise TStickError(
            f"{path} is larger than the limit of {max_bytes / 1e6:g} MB. Is it the right file?"
        )


def read_text(path: Path, max_bytes: int) -> str:
    """A file's text, refused if any of it is in an unknown code page."""
    text, guessed = decode(read_bytes(path, max_bytes), path)
    for number, line in enumerate(text.split("\n") if guessed else (), 1):
        if looks_garbled(line) and not line.lstrip().startswith("#"):
            raise TStickError(f"{path}, line {number}: the encoding is unclear. Save it as UTF-8.")
    return text


def decode(data: bytes, path: Path, encoding: str | None = None) -> tuple[str, bool]:
    """Text with `\\n` line endings and composed accents, and whether its code page is a guess."""
    encoding = evident_encoding(data) or encoding
    try:
        text, guessed = data.decode(encoding or "utf-8"), False
    except LookupError as error:
        raise TStickError(f"{encoding} is not an encoding. Try one such as cp1251.") from error
    except UnicodeError as error:
        if encoding:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise TStickError(
                f"{path}, line {line}: this is not {encoding} text. Save the file as UTF-8."
            ) from error
        text, guessed = data.decode("cp1252", errors="replace"), True
    if text.count("\0") > len(text) / 100 + 1:
        raise TStickError(f"{path} is not a text file. Is it the right file?")
    text = text.replace("\ufeff", "").replace("\0", "").rstrip(_DOS_END_OF_FILE)
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n")), guessed


def looks_garbled(text: str) -> bool:
    """Whether text read as Windows-1252 was probably written in something else."""
    return _GARBLED.search(text) is not None


def evident_encoding(data: bytes) -> str | None:
    """The encoding that a file's first bytes show, by a mark or by their zeros."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if abs(even - odd) > len(data[:400]) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
