"""A table's cells as values. Every refusal names the cell."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from tstick.domain.numbers import LARGEST_AMOUNT
from tstick.errors import TStickError
from tstick.files import dates, numerals
from tstick.files.grid import Cell, Grid
from tstick.files.headers import Layout, spelling
from tstick.files.table_options import TableOptions
from tstick.files.text import looks_garbled
from tstick.files.workbooks import UNCOMPUTED

Value = TypeVar("Value")

FORMULA_STARTS = ("=", "+", "-", "@")
"""A spreadsheet would run text that starts so. An export puts an apostrophe before it."""

UNKNOWN = frozenset(("", "?", "??", "???", "-", "–", "—", "na", "n/a", "nan", "null", "tbc", "tbd"))
_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?]|#+)")
_WHOLE_NUMBER = re.compile(r"(\d+)[.,]0+")
_CONTROLS = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f-\x9f\u200b]")
_YES = ("1", "yes", "y", "true", "t", "oui", "vrai", "ja", "wahr", "si", "sim", "failed")
_NO = ("0", "no", "n", "false", "f", "non", "faux", "nein", "falsch", "nao", "censored")
ANSWERS = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)
_NUMERIC_COLUMNS = ("hours", "cost", "count")


def cell_text(cell: Cell) -> str:
    """A cell as trimmed text, with plain spaces and its line breaks kept."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    if cell.isprintable():
        return " ".join(cell.split())
    lines = (" ".join(line.split()) for line in _CONTROLS.sub("", cell).splitlines())
    return "\n".join(filter(None, lines))


def is_remark(texts: Sequence[str]) -> bool:
    """A comment line, or the fence round a table that was copied from a web page."""
    alone = not any(texts[1:]) and not _ERROR.fullmatch(texts[0])
    comment = texts[0].startswith("# ") and not texts[0][2:].isdigit()
    return comment or (alone and texts[0].startswith(("#", "```")))


@dataclass(frozen=True)
class Table:
    """The rows under a header. `columns` gives the position of each known column present."""

    path: Path
    layout: Layout
    grid: Grid
    options: TableOptions
    columns: Mapping[str, int]
    body: Sequence[tuple[int, Sequence[Cell]]]
    unused_headings: Sequence[str]
    headings: Sequence[str] = ()
    """The whole header, as written."""

    def __iter__(self) -> Iterator["Row"]:
        return (Row(self, number, cells) for number, cells in self.body)

    def texts(self, column: str) -> list[str]:
        """The column's cells that are text."""
        return [cell_text(cell) for row in self if isinstance(cell := row.cell(column), str)]

    @cached_property
    def decimal_marks(self) -> dict[str, str | None]:
        """Each column's decimal mark, for a number such as 1,234 that does not show it."""
        names = [name for name in self.columns if name.endswith(_NUMERIC_COLUMNS)]
        texts = {name: [numerals.bare(text, name) for text in self.texts(name)] for name in names}
        return numerals.decimal_marks(texts, self.grid.separator, self.options.decimal)

    @cached_property
    def date_order(self) -> str | None:
        """The order of day and month in the columns of dates."""
        texts = (text for name in self.columns if "date" in name for text in self.texts(name))
        return self.options.date_order or dates.evident_order(texts)


@dataclass(frozen=True)
class Row:
    """One row. An empty cell, a "?" and an absent column all read as None or ""."""

    table: Table
    position: int
    cells: Sequence[Cell]

    def cell(self, column: str) -> Cell:
        index = self.table.columns.get(column, len(self.cells))
        return self.cells[index] if index < len(self.cells) else ""

    def error(self, column: str, predicate: str) -> TStickError:
        """An error that names this cell and its value, which `predicate` goes on from."""
        text = cell_text(self.cell(column))
        shown = repr(text if len(text) <= 40 else text[:40] + "…") if text else "an empty cell"
        return TStickError(f"{self.place(column)}: {shown} {predicate}")

    def place(self, column: str) -> str:
        """Where a person finds a cell."""
        table = self.table
        if not table.grid.sheet:
            return f"{table.path}, line {self.position}, column {column}"
        high, low = divmod(table.columns.get(column, 0), 26)
        letters = (chr(64 + high) if high else "") + chr(65 + low)
        return f"{table.path}, sheet {table.grid.sheet}, cell {letters}{self.position} ({column})"

    def required(self, column: str, value: Value | None) -> Value:
        """`value`, read from `column`, unless the cell left it unknown."""
        if value is None or value == "":
            raise self.error(column, "gives no value. Fill it in.")
        return value

    def filled(self, column: str) -> bool:
        return bool(cell_text(self.cell(column)))

    def text(self, column: str) -> str:
        """Free text. A spreadsheet's error value is no text."""
        if column not in self.table.columns:
            return ""
        text = cell_text(self.cell(column))
        if text.lower() in UNKNOWN or _ERROR.fullmatch(text) or text == UNCOMPUTED:
            return ""
        if self.table.grid.encoding_guessed and looks_garbled(text):
            raise self.error(
                column,
                "is in an unknown encoding. Save the file as UTF-8, or name its code page, "
                "as in --encoding cp1251.",
            )
        return text[1:] if text[0] == "'" and text[1:].startswith(FORMULA_STARTS) else text

    def name(self, column: str) -> str:
        """Text on one line. A spreadsheet may have made 501.0 of the name 501."""
        text = self.text(column).replace("\n", " ")
        return whole[1] if (whole := _WHOLE_NUMBER.fullmatch(text)) else text

    def choice(self, column: str, read: Callable[[str], Value]) -> Value | None:
        """A keyword, as `read` understands it."""
        text = self.name(column)
        try:
            return read(text) if text else None
        except TStickError as error:
            raise TStickError(f"{self.place(column)}: {error}") from error

    def number(self, column: str) -> float | None:
        """A number that is not negative."""
        cell = self.cell(column)
        if isinstance(cell, float):
            value = cell
        elif text := self.known(column):
            value = self._parse_number(column, numerals.bare(text, column))
        else:
            return None
        if not 0 <= value < math.inf:
            raise self.error(column, "is out of range. Write a number of 0 or more.")
        return abs(value)

    def amount(self, column: str) -> float | None:
        """A rate, a cost or a length of time, which sums and squares must not overflow."""
        value = self.number(column)
        if value and not 1 / LARGEST_AMOUNT <= value <= LARGEST_AMOUNT:
            raise self.error(column, f"is too {'large' if value > 1 else 'small'}. Check the cell.")
        return value

    def yes_or_no(self, column: str) -> bool | None:
        """1 or 0, in any of their usual spellings."""
        if not self.known(column):
            return None
        text = self.name(column)
        answer = ANSWERS.get(spelling(text) if text[0].isalpha() else text)
        if answer is None:
            raise self.error(column, "is neither yes nor no. Write 1 or 0.")
        return answer

    def when(self, column: str = "date") -> date | None:
        """The day or moment in a column of dates."""
        if not self.text(column):
            return None
        try:
            cell = self.cell(column)
            text_or_value = cell_text(cell) if isinstance(cell, str) else cell
            when = dates.parse_date(text_or_value, self.table.date_order)
        except ValueError as error:
            raise self.error(column, str(error)) from None
        if dates.is_future(when):
            raise self.error(column, "is in the future. Correct it, or check --date-order.")
        return when

    def known(self, column: str) -> str:
        """The text of a cell that a figure rests on, where an error value cannot be passed over."""
        text = cell_text(self.cell(column))
        if text == UNCOMPUTED:
            raise TStickError(
                f"{self.place(column)}: the formula has no saved result. Open the workbook in a "
                "spreadsheet program and save it."
            )
        if _ERROR.fullmatch(text):
            raise self.error(column, "is a spreadsheet error. Correct the cell, or empty it.")
        return "" if text.lower() in UNKNOWN else text

    def _parse_number(self, column: str, text: str) -> float:
        if column.endswith("hours") and (hours := numerals.parse_duration_hours(text)) is not None:
            return hours
        try:
            mark, strict = self.table.decimal_marks[column], bool(self.table.options.decimal)
            return numerals.parse_number(text, mark, strict=strict)
        except ValueError as error:
            raise self.error(column, str(error)) from None
