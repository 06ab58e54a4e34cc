"""Finding the row that is a table's header, among titles and whatever else stands above it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from pathlib import Path

from tstick.errors import TStickError
from tstick.files.cells import cell_text, is_remark
from tstick.files.grid import MAX_COLUMNS, Cell, Grid
from tstick.files.headers import Layout
from tstick.files.numerals import looks_numeric
from tstick.files.table_options import LifeOptions, TableOptions

HEADER_WITHIN_ROWS = 50

_Row = tuple[int, list[Cell]]


@dataclass(frozen=True)
class Header:
    grid: Grid
    layout: Layout
    position: int
    headings: list[str]
    rows_below: Iterator[_Row]


class _Top:
    """The first filled rows of a grid, with the way on to the rest."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self._rest = grid, iter(grid.rows)
        self.rows: list[_Row] = []
        # Split by the wrong separator, even a sound file has unclosed quotes.
        self._error: TStickError | None = None
        try:
            for row in self._rest:
                self.rows += [row] if any(map(cell_text, row[1])) else []
                if len(self.rows) > HEADER_WITHIN_ROWS:
                    break
        except TStickError as error:
            self._error = error
        self.texts = [[cell_text(x)[:100] for x in row[:MAX_COLUMNS]] for _, row in self.rows]

    def could_head(self, at: int) -> bool:
        """Spaces also part a title's words, so rows of the same width must bear them out."""
        widths = {len(texts) - len(self.texts[at]) for texts in self.texts[at + 1 : at + 4]}
        return at < HEADER_WITHIN_ROWS and (self.grid.separator != " " or widths in ({0}, {1}))

    def header(self, at: int, layout: Layout) -> Header:
        """With `at` -1, the table is a bare list that has none."""
        position, headings = (self.rows[at][0], self.texts[at]) if at >= 0 else (0, ["ages"])
        return Header(self.grid, layout, position, headings, chain(self.rows[at + 1 :], self._on()))

    def _on(self) -> Iterator[_Row]:
        if self._error:
            raise self._error
        yield from self._rest


def find_header(
    path: Path, grids: Sequence[Grid], layouts: Sequence[Layout], options: TableOptions
) -> Header:
    """The first row that names a layout's columns, or else that stands above numbers."""
    tops: list[_Top] = []
    found: list[Header] = []
    for top in map(_Top, grids):
        tops.append(top)
        fitting = (
            top.header(at, layout)
            for at, texts in enumerate(top.texts)
            for layout in layouts
            if top.could_head(at) and layout.fits(texts)
        )
        if header := next(fitting, None):
            found.append(header)
            if not top.grid.sheet:
                break
    if not found and (layout := next((one for one in layouts if one.open_ended), None)):
        found = [
            top.header(at, layout)
            for top in tops
            if (at := _above_numbers(path, top, layout, options)) is not None
        ]
        if found and not grids[0].sheet:
            found = [max(found, key=lambda header: _filled(header.headings))]
        # Among other kinds, only a list of ages or a person's word makes it a life table.
        if len(layouts) > 1 and options.lives == LifeOptions():
            found = [header for header in found if _filled(header.headings) == 1]
    if len(found) > 1:
        names = ", ".join(header.grid.sheet for header in found)
        raise TStickError(f"{path} has a table on several sheets. Give --sheet one of: {names}.")
    if not found:
        raise _no_header(path, [texts for top in tops for texts in top.texts], layouts)
    return found[0]


def _above_numbers(path: Path, top: _Top, layout: Layout, options: TableOptions) -> int | None:
    """The last row of words before the numbers, or -1 for one column of numbers with none."""
    rows = [(at, x) for at, x in enumerate(top.texts) if not is_remark(x)]
    first = next((n for n, (_, texts) in enumerate(rows) if any(map(looks_numeric, texts))), None)
    if first is None:
        return None
    at, texts = rows[first]
    if _is_numbered(texts) or options.lives.time in texts:
        return at if top.could_head(at) else None
    if _filled(texts) == 1 and not _is_one_column(top, options):
        return None
    if first == 0 and texts == ["0"]:
        raise TStickError(
            f"{path} starts with a 0, which may be pandas' name for its column. Give --time 0 if "
            "so. If it is an age, write a heading such as hours above it."
        )
    if first == 0:
        return -1 if len(texts) == 1 else None
    # Under the header may come a row of units, or a first value that is no number.
    at, texts = rows[first - 1]
    known = (
        n
        for n, above in reversed(rows[:first])
        if len(above) == len(texts) and any(map(layout.knows, above))
    )
    at = next(known, at)
    one_name = _filled(top.texts[at]) == 1 and top.grid.separator == ","
    if not top.could_head(at) or (one_name and options.decimal == "comma"):
        return None
    return at


def _is_one_column(top: _Top, options: TableOptions) -> bool:
    """Lines such as 120,1 are two columns, unless a person says that the comma is decimal."""
    numbers = (text for texts in top.texts for text in texts if looks_numeric(text))
    split_by_commas = top.grid.separator in (",", "")
    return split_by_commas or bool(options.decimal) or not any("," in text for text in numbers)


def _is_numbered(texts: Sequence[str]) -> bool:
    """The header that pandas gives columns with no names."""
    names = texts[1:] if not texts[0] else texts
    counting = all(x.isdigit() and y == str(int(x) + 1) for x, y in pairwise(names))
    return len(texts) > 1 and names[0] == "0" and counting and names != ["0", "1"] * bool(texts[0])


def _filled(texts: Sequence[str]) -> int:
    return sum(map(bool, texts))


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
