"""Rows of cells as a file holds them, before any meaning is given to them."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from tstick.errors import TStickError

MAX_ROWS = 100_000
MAX_COLUMNS = 200

Cell = str | float | datetime
"""An empty cell is "". Only a workbook has cells that are not text."""


@dataclass(frozen=True)
class Grid:
    """One sheet, or one way to split a text file. Each row has the number that a person sees."""

    rows: Iterable[tuple[int, list[Cell]]]
    sheet: str = ""
    separator: str = ""
    encoding_guessed: bool = False


def check_row_count(path: Path, count: int) -> None:
    """Refuse a table that is past the limit."""
    if count > MAX_ROWS:
        raise TStickError(
            f"{path} has more than the limit of {MAX_ROWS:,} rows. Split it, or in a life table "
            "give equal rows once, with a count column."
        )
