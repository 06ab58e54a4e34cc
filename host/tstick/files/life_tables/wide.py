"""Repair histories with a row for each unit, as the `reliability` package holds them."""

import re
from dataclasses import replace

from tstick.errors import TStickError
from tstick.files.cells import Table
from tstick.files.grid import Cell
from tstick.files.life_tables.columns import columns_of

_NUMBERED = re.compile(r"[VX]?\d+")


def lengthened(table: Table) -> tuple[Table, list[str]]:
    """The table with a row for each repair, if its columns are only numbered, and the reading."""
    headings = [heading for heading in table.headings if heading]
    if len(headings) < 3 or not all(map(_NUMBERED.fullmatch, headings)) or table.options.lives.time:
        return table, []
    if not table.options.lives.recurrent:
        raise TStickError(
            f"{table.path} has columns that are only numbered. Give --recurrent if each row lists "
            "one unit's ages at its repairs and then when watching ended. Otherwise give --time "
            "and --event."
        )
    columns = [column for column in columns_of(table) if not column.is_row_names]
    body: list[tuple[int, list[Cell]]] = []
    for at, (position, _) in enumerate(table.body):
        ages = [column.cells[at] for column in columns if column.texts[at]]
        body += [
            (position, [str(at + 1), x, str(int(n < len(ages)))]) for n, x in enumerate(ages, 1)
        ]
    sentence = (
        "Each row lists one unit's ages: at its repairs, and last when watching ended. "
        "They were laid out as `unit`, `time` and `status`."
    )
    return replace(table, headings=["unit", "time", "status"], body=body), [sentence]
