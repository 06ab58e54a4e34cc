"""Telling which kind of table a file holds, without guessing."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from tstick.errors import TStickError
from tstick.files.cells import Table
from tstick.files.component_tables import COMPONENT_TABLE
from tstick.files.headers import spelling
from tstick.files.life_tables import LIFE_TABLE
from tstick.files.sheets import fault_logs
from tstick.files.sheets.diaries import DIARY
from tstick.files.sheets.inventories import INVENTORY
from tstick.files.sheets.repair_sheets import REPAIR_SHEET
from tstick.files.table_options import TableOptions
from tstick.files.tables import read_table

LAYOUTS = {
    "lives": LIFE_TABLE,
    "repairs": REPAIR_SHEET,
    "faults": fault_logs.FAULT_LOG,
    "diary": DIARY,
    "inventory": INVENTORY,
}

_OTHER_NAMES = {
    "lives": ("life", "lifetable"),
    "repairs": ("repair", "repairsheet", "repairlog"),
    "faults": ("fault", "faultlog", "failure", "failures"),
    "diary": ("played", "hours"),
}


class AmbiguousTableError(TStickError):
    """The table could be of any of `kinds`."""

    def __init__(self, path: Path, kinds: Sequence[str]) -> None:
        self.kinds = tuple(kinds)
        super().__init__(
            f"{path} could be {' or '.join(LAYOUTS[kind].kind for kind in kinds)}. "
            f"Say which: {' or '.join(f'--as {kind}' for kind in kinds)}."
        )


def kind_named(text: str) -> str:
    """The key of `LAYOUTS` that `text` names."""
    for kind in LAYOUTS:
        if spelling(text) in (kind, *_OTHER_NAMES.get(kind, ())):
            return kind
    raise TStickError(f"{text!r} is not a kind of table. Use one of: {', '.join(LAYOUTS)}.")


def read_any_table(path: Path, options: TableOptions, kind: str | None = None) -> tuple[str, Table]:
    """A table that the store can hold, and its kind: the one given, or that its header shows."""
    if kind:
        kind = kind_named(kind)
        layout = LAYOUTS[kind]
        return kind, read_table(
            path, [replace(layout, foreign=()) if layout.foreign else layout], options
        )
    table = read_table(path, [*LAYOUTS.values(), COMPONENT_TABLE], options)
    if table.layout is COMPONENT_TABLE:
        raise TStickError(
            f"{path} is a component table, which the store does not hold. "
            "Give it to `tstick report --components`."
        )
    kind, *rivals = _kinds_shown(table)
    if rivals:
        raise AmbiguousTableError(path, [kind, *rivals])
    return kind, table if table.layout is LAYOUTS[kind] else read_table(
        path, [LAYOUTS[kind]], options
    )


def _kinds_shown(table: Table) -> list[str]:
    headings = table.headings
    kinds = [k for k, one in LAYOUTS.items() if one is table.layout or one.fits(headings)]
    # An inventory asks for so little that most tables of sticks would pass for one.
    kinds = [kind for kind in kinds if kind != "inventory"] or kinds
    if kinds == ["faults"] and {"hours", "failure"} <= set(map(spelling, headings)):
        kinds.insert(0, "lives")
    if {"repairs", "faults"} <= set(kinds):
        of_faults = set(map(fault_logs.FAULT_LOG.column_named, headings))
        of_repairs = set(map(REPAIR_SHEET.column_named, headings))
        found = set(map(spelling, fault_logs.FOUND_HEADINGS)) & set(map(spelling, headings))
        tells_of_faults = bool(of_faults & {"problem", "status"})
        tells_of_work = bool(of_repairs & {"action", "repair_hours", "cost"})
        if found or "date_fixed" in of_faults or (tells_of_faults and not tells_of_work):
            kinds.remove("repairs")
        elif tells_of_work and not tells_of_faults:
            kinds.remove("faults")
    return kinds
