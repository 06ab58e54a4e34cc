"""A table read a column at a time, which is quick, and lets the cells say what a column is."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from tstick.errors import TStickError
from tstick.files import numerals
from tstick.files.cells import UNKNOWN, Row, Table, cell_text
from tstick.files.grid import Cell
from tstick.files.headers import spelling
from tstick.files.life_tables.headings import Heading, heading_of
from tstick.files.life_tables.units import HOURS, unit_named

_MISSING = UNKNOWN | {"*", "."}
_ROW_NAMES = re.compile(r"|unnamed0|index|row|rownames?")
_PLAIN_NUMBERS = re.compile(r"(?:(?:\d{1,99}+(?:\.\d++)?+(?:[eE][-+]?\d\d?)?+|NA)?+\n)*+", re.ASCII)
_POINT_FOR_SURE = re.compile(r"\.(?!\d{3}$)|^0\.|\d{4}\.", re.MULTILINE)
_WITH_UNIT = re.compile(r"(.*\d) ?([a-z]+)\.?", re.IGNORECASE)
_SAMPLE = 200


@dataclass(frozen=True, eq=False)
class Column:
    """`label` is the heading as the file has it, or stands in for an empty one."""

    table: Table
    index: int
    label: str
    heading: Heading
    edited: list[Cell] | None = None
    """Cells to read in place of the file's, which a refusal still quotes."""

    @cached_property
    def cells(self) -> list[Cell]:
        if self.edited is not None:
            return self.edited
        at = self.index
        return [cells[at] if at < len(cells) else "" for _, cells in self.table.body]

    @cached_property
    def texts(self) -> list[str]:
        """Empty where the cell leaves its value unknown."""
        texts = {cell: _known(cell) for cell in set(self.cells)}
        return [texts[cell] for cell in self.cells]

    @cached_property
    def values(self) -> set[str]:
        """The different things that it says."""
        return set(map(_known, set(self.cells))) - {""}

    @cached_property
    def is_numeric(self) -> bool:
        sample = list(islice(filter(None, (_known(x) for x in self.cells if x != "")), _SAMPLE))
        return 2 * sum(map(numerals.looks_numeric, sample)) > len(sample)

    @cached_property
    def whole_numbers(self) -> list[int] | None:
        """Its filled cells, if every one is a plain whole number."""
        found = {text: re.fullmatch(r"(-?\d{1,15})(?:[.,]0{1,2})?", text) for text in self.values}
        wholes = {text: int(match[1]) for text, match in found.items() if match}
        return [wholes[text] for text in self.texts if text] if len(wholes) == len(found) else None

    @property
    def numbers_rows(self) -> bool:
        """Whether it counts off the rows, from 0 or 1."""
        wholes = self.whole_numbers or [2]
        return len(wholes) > 2 and wholes in (list(range(n, n + len(self.cells))) for n in (0, 1))

    @property
    def is_row_names(self) -> bool:
        """As R and pandas put before the other columns."""
        unnamed = _ROW_NAMES.fullmatch(spelling(self.table.headings[0]))
        if self.index or not unnamed or len(self.table.headings) == 1:
            return False
        return len(self.values) == len(self.cells) or not self.values

    @property
    def option(self) -> str:
        """The label as it is typed after an option."""
        return quoted(self.label)

    def row(self, at: int) -> Row:
        return Row(self.table, *self.table.body[at])

    def error(self, at: int, predicate: str) -> TStickError:
        return self.row(at).error(self.label, predicate)

    def names(self) -> list[str]:
        """Each cell as a name on one line."""
        first = {cell: at for at, cell in reversed(list(enumerate(self.cells)))}
        names = {cell: self.row(first[cell]).name(self.label) for cell in dict.fromkeys(self.cells)}
        return [names[cell] for cell in self.cells]


def columns_of(table: Table) -> list[Column]:
    """Every column that has a heading or a cell."""
    labels: dict[str, int] = {}
    for index, text in enumerate(table.headings):
        text = text.replace("\n", " ")
        labels[text if text and text not in labels else f"{text} #{index + 1}".strip()] = index
    table = replace(table, columns=labels)
    found = [
        Column(table, at, label, heading_of(table.headings[at])) for label, at in labels.items()
    ]
    return [one for one in found if table.headings[one.index] or one.values]


def column_named(name: str, option: str, columns: Sequence[Column]) -> Column:
    """The column that a person means by `name`."""
    for same in (str, str.casefold, spelling):
        if found := [one for one in columns if same(one.label) == same(name.strip())]:
            return found[0]
    raise TStickError(
        f"{columns[0].table.path} has no column {name!r}. Give {option} one of: {listed(columns)}."
    )


def listed(columns: Iterable[Column], most: int = 60) -> str:
    labels = [one.label for one in columns]
    return ", ".join(labels[:most]) + (f" and {len(labels) - most} more" * (len(labels) > most))


def quoted(text: str) -> str:
    """Text as a shell needs it."""
    return text if re.fullmatch(r"[\w.=,+-]+", text) else f'"{text}"'


def unit_in_cells(column: Column) -> str | None:
    """The unit after the first cell's number, as in `12 days`."""
    text = next(filter(None, map(_known, column.cells)), "")
    match = _WITH_UNIT.fullmatch(text)
    return unit_named(match[2]) if match else None


def read_numbers(units: Mapping[Column, str | None]) -> dict[Column, list[float | None]]:
    """Columns of numbers, which share a decimal mark. A cell may repeat its column's unit."""
    table = next(iter(units)).table
    if plain := _plain_numbers(list(units)):
        return plain
    texts = {
        column: {text: _bare(text, unit) for text in column.values}
        for column, unit in units.items()
    }
    marks = numerals.decimal_marks(
        {
            column: [texts[column].get(_known(x), "") for x in column.cells if isinstance(x, str)]
            for column in units
        },
        table.grid.separator,
        table.options.decimal,
    )
    return {
        column: _parsed(column, texts[column], marks[column], unit)
        for column, unit in units.items()
    }


def _plain_numbers(columns: Sequence[Column]) -> dict[Column, list[float | None]] | None:
    """Columns as a program writes them, where no cell needs a second look."""
    table = columns[0].table
    text = "".join("\n".join(map(str, column.cells)) + "\n" for column in columns)
    if text.count("\n") != len(columns) * len(table.body) or not _PLAIN_NUMBERS.fullmatch(text):
        return None
    stated = table.options.decimal
    evident = stated or table.grid.separator == "," or _POINT_FOR_SURE.search(text)
    if "." in text and (stated == "comma" or not evident):
        return None
    return {one: [None if x in ("", "NA") else float(str(x)) for x in one.cells] for one in columns}


def _parsed(
    column: Column, bare: Mapping[str, str], mark: str | None, unit: str | None
) -> list[float | None]:
    strict = bool(column.table.options.decimal)
    known: dict[Cell, float | None] = {}
    for at, (cell, text) in enumerate(zip(column.cells, column.texts, strict=True)):
        if cell in known:
            continue
        value = cell if isinstance(cell, float) else None
        if value is None and text and column.row(at).known(column.label):
            value = numerals.parse_duration_hours(bare[text]) if unit == HOURS else None
            try:
                if value is None:
                    value = numerals.parse_number(bare[text], mark, strict=strict)
            except ValueError as error:
                raise column.error(at, str(error)) from None
        if value is not None and value < 0:
            raise column.error(at, "is out of range. Write a number of 0 or more.")
        known[cell] = value and abs(value)
    return [known[cell] for cell in column.cells]


def _bare(text: str, unit: str | None) -> str:
    match = _WITH_UNIT.fullmatch(text)
    return numerals.bare(match[1] if match and unit and unit_named(match[2]) == unit else text, "")


def _known(cell: Cell) -> str:
    if isinstance(cell, str) and cell.replace(".", "", 1).isdigit():
        return cell
    text = cell_text(cell)
    return "" if text.lower() in _MISSING else text
