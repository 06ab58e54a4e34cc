"""CSV and TSV files as grids."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path

from tstick.errors import TStickError
from tstick.files.grid import Cell, Grid, check_row_count
from tstick.files.text import check_size, decode

MAX_BYTES = 10_000_000
SEPARATORS = ",;\t|"


def read_grids(data: bytes, path: Path, encoding: str | None) -> list[Grid]:
    """The text split by each separator. The right one is the one that shows a known header."""
    check_size(path, len(data), MAX_BYTES)
    text, guessed = decode(data, path, encoding)
    check_row_count(path, sum(bool(line.strip(SEPARATORS + " ")) for line in text.split("\n")) - 1)
    return [
        Grid(_rows(text, separator, path), separator=separator, encoding_guessed=guessed)
        for separator in SEPARATORS
    ]


def _rows(text: str, separator: str, path: Path) -> Iterator[tuple[int, list[Cell]]]:
    # A quote that is never closed would swallow every later row. It swallows this line too.
    last_line = "\0"
    reader = csv.reader(
        io.StringIO(f"{text}\n{last_line}"), delimiter=separator, skipinitialspace=True
    )
    line = 1
    try:
        for cells in reader:
            if cells == [last_line]:
                return
            if cells and cells[-1].endswith(last_line):
                break
            yield line, list(cells)
            line = reader.line_num + 1
    except csv.Error:
        pass
    raise TStickError(
        f'{path}, line {line}: a cell runs on without end. Look for a " that is never closed.'
    )
