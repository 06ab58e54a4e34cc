"""The one reader of tables: finds the header in a CSV, TSV or xlsx file, and the rows under it."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

from tstick.errors import TStickError
from tstick.files import delimited, workbooks
from tstick.files.cells import Table, cell_text, is_remark
from tstick.files.grid import MAX_COLUMNS, Cell, Grid
from tstick.files.header_rows import Header, find_header
from tstick.files.headers import Layout, is_unit, spelling
from tstick.files.table_options import DETECT, TableOptions
from tstick.files.text import read_bytes

_ZIP_MAGIC = b"PK\x03\x04"
_OLD_OFFICE_MAGIC = b"\xd0\xcf\x11\xe0"
_TOTALS = ("total", "totals", "grandtotal", "sum")


def read_table(path: Path, layouts: Sequence[Layout], options: TableOptions = DETECT) -> Table:
    """Read a table of any of these layouts. The content decides its format, not the file's name."""
    header = _with_row_names(find_header(path, _grids(path, options), layouts, options))
    columns = {} if header.layout.open_ended else _columns(path, header)
    body = _body(path, header, columns)
    if not body:
        raise TStickError(f"{path} has a header but no rows. Was it saved before it was filled in?")
    headings = header.headings
    unused = [name for at, name in enumerate(headings) if name and at not in columns.values()]
    if header.layout.open_ended:
        width = min(MAX_COLUMNS, max(len(cells) for _, cells in body))
        headings, unused = headings + [""] * (width - len(headings)), []
    return Table(path, header.layout, header.grid, options, columns, body, unused, headings)


def _with_row_names(header: Header) -> Header:
    """R's `write.table` gives its column of row numbers no place in the header."""
    first = list(islice(header.rows_below, 5))
    numbered = len(first) > 2 and all(
        len(cells) == len(header.headings) + 1 and cells[0] == str(number) and cells[-1]
        for number, (_, cells) in enumerate(first, 1)
    )
    headings = [""] * numbered + header.headings
    return replace(header, headings=headings, rows_below=chain(first, header.rows_below))


def _grids(path: Path, options: TableOptions) -> list[Grid]:
    data = read_bytes(path, workbooks.MAX_BYTES)
    if data.startswith(_ZIP_MAGIC):
        return workbooks.read_grids(data, path, options.sheet)
    if data.startswith(_OLD_OFFICE_MAGIC):
        raise TStickError(
            f"{path} is an old xls workbook, or has a password. Save it as plain xlsx or CSV."
        )
    return delimited.read_grids(data, path, options.encoding)


def _columns(path: Path, header: Header) -> dict[str, int]:
    place = _row_place(path, header.grid, header.position)
    columns: dict[str, int] = {}
    named = sorted(enumerate(header.headings), key=lambda one: header.layout.rank(one[1]))
    others = []
    for index, heading in named:
        column = header.layout.column_named(heading)
        if column is None:
            others.append(heading)
        elif column not in columns:
            columns[column] = index
        elif spelling(heading) == spelling(header.headings[columns[column]]):
            raise TStickError(f"{place}: two columns are named {heading!r}. Rename one.")
    # Passing over a misspelt `count` or `entry_hours` would change the result without a word.
    for heading in others:
        column = header.layout.column_resembling(heading)
        if column and column not in columns:
            raise TStickError(
                f"{place}: is {heading!r} the column {column}? If so give it that name and unit; "
                "if not, a name less like it."
            )
    return columns


def _body(path: Path, header: Header, columns: dict[str, int]) -> list[tuple[int, list[Cell]]]:
    body: list[tuple[int, list[Cell]]] = []
    width, separator = len(header.headings), header.grid.separator
    for position, cells in header.rows_below:
        # Most rows of a long table: nothing below could set them aside.
        first = str(cells[0]) if len(cells) == width else ""
        if body and first[:1].isalnum() and not header.headings[0].startswith(first[:9].rstrip()):
            body.append((position, cells))
            continue
        texts = [cell_text(cell) for cell in cells]
        if not any(texts) or texts == header.headings or is_remark(texts):
            continue
        if not body and not header.layout.open_ended and all(map(is_unit, texts)):
            continue
        if separator == " " and len(texts) != width:
            raise TStickError(
                f"{_row_place(path, header.grid, position)} has other cells than the header, and "
                "spaces cannot show which. Save the table with commas or tabs."
            )
        if separator == "," and width < MAX_COLUMNS and any(texts[width:]):
            raise TStickError(
                f"{_row_place(path, header.grid, position)} has more cells than the header. "
                "Put quotes round any number or text that holds a comma"
                f"{', or give --decimal comma' * (width == 1)}."
            )
        body.append((position, cells))
    if body and spelling(next(filter(None, map(cell_text, body[-1][1])))) in _TOTALS:
        body.pop()
    if header.layout.open_ended:
        return body
    used = columns.values()
    return [row for row in body if any(cell_text(row[1][at]) for at in used if at < len(row[1]))]


def _row_place(path: Path, grid: Grid, position: int) -> str:
    return (
        f"{path}, sheet {grid.sheet}, row {position}" if grid.sheet else f"{path}, line {position}"
    )
