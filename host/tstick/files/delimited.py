"""CSV and TSV files as grids."""

import csv
from collections.abc import Iterator
from pathlib import Path

from tstick.errors import TStickError
from tstick.files.grid import Cell, Grid, check_row_count
from tstick.files.text import check_size, decode

MAX_BYTES = 10_000_000
SEPARATORS = ",;\t| "


def read_grids(data: bytes, path: Path, encoding: str | None) -> list[Grid]:
    """The text split by each separator. The right one is the one that shows a known header."""
    check_size(path, len(data), MAX_BYTES)
    text, guessed = decode(data, path, encoding)
    check_row_count(path, sum(bool(line.strip(SEPARATORS)) for line in text.split("\n")) - 1)
    lines = [f"{line}\n" for line in text.split("\n")]
    return [
        Grid(_rows(lines, separator, path), separator=separator, encoding_guessed=guessed)
        for separator in SEPARATORS
    ]


def _rows(lines: list[str], separator: str, path: Path) -> Iterator[tuple[int, list[Cell]]]:
    if separator == " ":
        lines = [f"{line.strip()}\n" for line in lines]
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    done = 0
    try:
        for cells in reader:
            if reader.line_num > done + 1:
                # A stray quote would swallow the rows after it, so a long row must be well formed.
                row = lines[done : reader.line_num]
                next(csv.reader(row, delimiter=separator, skipinitialspace=True, strict=True))
            yield done + 1, list(cells)
            done = reader.line_num
    except csv.Error as error:
        raise TStickError(
            f'{path}, line {done + 1}: a cell runs on without end. Look for a " that is not closed.'
        ) from error
