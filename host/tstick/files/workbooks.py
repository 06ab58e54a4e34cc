"""xlsx workbooks as grids."""

import io
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import repeat
from pathlib import Path
from typing import Any

from tstick.errors import TStickError
from tstick.files.grid import MAX_COLUMNS, Cell, Grid, check_row_count

MAX_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 30_000_000
"""Pictures are never unpacked, and do not count."""

UNCOMPUTED = "#UNCOMPUTED"
"""Stands for a formula whose result the workbook does not hold."""

_PICTURES = "xl/media/"
_LAST_EXCEL_ROW = 1_048_576


def read_grids(data: bytes, path: Path, sheet: str | None) -> list[Grid]:
    """The sheet of that name, or else every visible one."""
    try:
        with warnings.catch_warnings():
            # openpyxl warns of each feature that it could not save again; nothing is saved here.
            warnings.simplefilter("ignore")
            return list(_grids(data, path, sheet))
    except TStickError:
        raise
    except Exception as error:  # What openpyxl raises for a broken file is anything at all.
        raise TStickError(
            f"{path} cannot be read as an xlsx workbook. Save it again as xlsx or CSV."
        ) from error


def _grids(data: bytes, path: Path, wanted: str | None) -> Iterator[Grid]:
    has_formulas = _survey(data, path)

    from openpyxl import load_workbook

    values = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    formulas = load_workbook(io.BytesIO(data), read_only=True) if has_formulas else None
    sheets = [
        sheet
        for sheet in values.worksheets
        if (
            sheet.title.casefold() == wanted.casefold()
            if wanted
            else sheet.sheet_state == "visible"
        )
    ]
    if wanted and not sheets:
        names = ", ".join(values.sheetnames)
        raise TStickError(f"{path} has no sheet named {wanted!r}. Give --sheet one of: {names}.")
    for sheet in sheets:
        yield Grid(list(_rows(sheet, formulas and formulas[sheet.title])), sheet=sheet.title)


def _survey(data: bytes, path: Path) -> bool:
    """Check the limits without parsing anything. Returns whether there are formulas."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        pictures = [part for part in parts if part.filename.startswith(_PICTURES)]
        unpacked = sum(part.file_size for part in parts) - sum(part.file_size for part in pictures)
        if unpacked > MAX_UNPACKED_BYTES:
            raise TStickError(
                f"{path} unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB. "
                "Save the one sheet that is needed as CSV."
            )
        sheets = [archive.read(part) for part in parts if "worksheets/" in part.filename]
    check_row_count(path, sum(sheet.count(b"</row>") - 1 for sheet in sheets))
    return any(b"</f>" in sheet for sheet in sheets)


def _rows(sheet: Any, formula_sheet: Any) -> Iterator[tuple[int, list[Cell]]]:
    formula_rows = _cells(formula_sheet) if formula_sheet else repeat(())
    for number, (row, formulas) in enumerate(zip(_cells(sheet), formula_rows, strict=False), 1):
        cells = [_plain(cell.value) for cell in row[:MAX_COLUMNS]]
        for column, formula in enumerate(formulas[:MAX_COLUMNS]):
            # A formula that gave empty text has the type "str".
            if formula.data_type == "f" and cells[column] == "" and row[column].data_type == "n":
                cells[column] = UNCOMPUTED
        if cells:
            yield number, cells


def _cells(sheet: Any) -> Iterator[tuple[Any, ...]]:
    # Some programs write a wrong size, and openpyxl would stop at it.
    sheet.reset_dimensions()
    for number, row in enumerate(sheet.iter_rows(), 1):
        if number > _LAST_EXCEL_ROW:
            raise ValueError("a row lies beyond the end of the sheet")
        yield row


def _plain(value: object) -> Cell:
    match value:
        case None:
            return ""
        case bool():
            return str(value).upper()
        case int() | float():
            return float(value)
        case datetime():
            return value
        case date():
            return datetime.combine(value, time())
        case time():
            return value.isoformat("seconds")
        case timedelta():
            return value / timedelta(hours=1)
    return unicodedata.normalize("NFC", str(value).replace("_x000D_", "").replace("\r\n", "\n"))
