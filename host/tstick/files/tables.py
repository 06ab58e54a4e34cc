"""The one reader of tables: finds the header in a CSV, TSV or xlsx file, and the rows under it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from tstick.errors import TStickError
from tstick.files import delimited, workbooks
from tstick.files.cells import Table, cell_text
from tstick.files.grid import MAX_COLUMNS, Cell, Grid
from tstick.files.headers import Layout, is_unit, spelling
from tstick.files.table_options import DETECT, TableOptions
from tstick.files.text import read_bytes

HEADER_WITHIN_ROWS = 50

_ZIP_MAGIC = b"PK\x03\x04"
_OLD_OFFICE_MAGIC = b"\xd0\xcf\x11\xe0"
_TOTALS = ("total", "totals", "grandtotal", "sum")

_Rows = Iterator[tuple[int, list[Cell]]]


@dataclass(frozen=True)
class _Header:
    grid: Grid
    layout: Layout
    position: int
    headings: list[str]
    rows_below: _Rows


def read_table(path: Path, layouts: Sequence[Layout], options: TableOptions = DETECT) -> Table:
    """Read a table of any of these layouts. The content decides its format, not the file's name."""
    header = _find_header(path, _grids(path, options), layouts)
    columns = _columns(path, header)
    body = _body(path, header, columns)
    if not body:
        raise TStickError(f"{path} has a header but no rows. Was it saved before it was filled in?")
    unused = [
        name for at, name in enumerate(header.headings) if name and at not in columns.values()
    ]
    return Table(path, header.layout, header.grid, options, columns, body, unused, header.headings)


def _grids(path: Path, options: TableOptions) -> list[Grid]:
    data = read_bytes(path, workbooks.MAX_BYTES)
    if data.startswith(_ZIP_MAGIC):
        return workbooks.read_grids(data, path, options.sheet)
    if data.startswith(_OLD_OFFICE_MAGIC):
        raise TStickError(
            f"{path} is an old xls workbook, or has a password. Save it as plain xlsx or CSV."
        )
    return delimited.read_grids(data, path, options.encoding)


def _find_header(path: Path, grids: Sequence[Grid], layouts: Sequence[Layout]) -> _Header:
    found: list[_Header] = []
    passed: list[list[str]] = []
    for grid in grids:
        rows = (row for row in grid.rows if any(map(cell_text, row[1])))
        try:
            for position, cells in islice(rows, HEADER_WITHIN_ROWS):
                headings = [cell_text(cell)[:100] for cell in cells[:MAX_COLUMNS]]
                if layout := next((one for one in layouts if one.fits(headings)), None):
                    found.append(_Header(grid, layout, position, headings, rows))
                    break
                passed.append(headings)
        except TStickError:
            continue  # Split by the wrong separator, even a sound file has unclosed quotes.
        if found and not grid.sheet:
            break
    if len(found) > 1:
        names = ", ".join(header.grid.sheet for header in found)
        raise TStickError(f"{path} has a table on several sheets. Give --sheet one of: {names}.")
    if not found:
        raise _no_header(path, passed, layouts)
    return found[0]


def _no_header(path: Path, rows: Sequence[list[str]], layouts: Sequence[Layout]) -> TStickError:
    if not rows:
        return TStickError(f"{path} is empty. Is it the right file?")
    known, layout, headings = max(
        (
            (sum(bool(one.column_named(x)) for x in row), one, row)
            for row in rows
            for one in layouts
        ),
        key=lambda candidate: candidate[0],
    )
    missing = layout.missing_from(headings)
    if not 0 < len(missing) <= known:
        needs = "; ".join(f"{one.kind} has {', '.join(one.required)}" for one in layouts)
        return TStickError(f"{path} has no header that tstick knows. Name the columns: {needs}.")
    near = [heading for heading in headings if layout.column_resembling(heading) == missing[0]]
    cure = f"Is it {near[0]!r}? Rename that one." if near else "Add it to the header."
    return TStickError(f"{path} has no column {missing[0]}, which {layout.kind} needs. {cure}")


def _columns(path: Path, header: _Header) -> dict[str, int]:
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


def _body(path: Path, header: _Header, columns: dict[str, int]) -> list[tuple[int, list[Cell]]]:
    body: list[tuple[int, list[Cell]]] = []
    width = len(header.headings)
    for position, cells in header.rows_below:
        texts = [cell_text(cell) for cell in cells]
        if texts == header.headings or _is_remark(texts):
            continue
        if not body and all(map(is_unit, texts)):
            continue
        if header.grid.separator == "," and width < MAX_COLUMNS and any(texts[width:]):
            raise TStickError(
                f"{_row_place(path, header.grid, position)} has more cells than the header. "
                "Put quotes round any number or text that holds a comma."
            )
        body.append((position, cells))
    if body and spelling(next(filter(None, map(cell_text, body[-1][1])))) in _TOTALS:
        body.pop()
    used = columns.values()
    return [row for row in body if any(cell_text(row[1][at]) for at in used if at < len(row[1]))]


def _is_remark(texts: Sequence[str]) -> bool:
    """A comment line, or the fence round a table that was copied from a web page."""
    alone = not any(texts[1:])
    comment = texts[0].startswith("# ") and not texts[0][2:].isdigit()
    return comment or (alone and texts[0].startswith(("#", "```")))


def _row_place(path: Path, grid: Grid, position: int) -> str:
    return (
        f"{path}, sheet {grid.sheet}, row {position}" if grid.sheet else f"{path}, line {position}"
    )
