"""Importing a file of any kind all or not at all, or showing first what that would do."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from tstick.domain.entries import LifeTable
from tstick.errors import TStickError
from tstick.files.cells import Table
from tstick.files.life_tables import LifeReading, component_reading
from tstick.files.sheets.diaries import lines_in
from tstick.files.sheets.fault_logs import faults_in
from tstick.files.sheets.inventories import inventory_in
from tstick.files.sheets.repair_sheets import repairs_in
from tstick.files.table_kinds import read_any_table
from tstick.files.table_options import DETECT, LifeOptions, TableOptions
from tstick.maintenance.import_inventory import import_inventory
from tstick.maintenance.import_lives import import_lives
from tstick.maintenance.import_preview import Preview, changes_made, reading_of, with_roles
from tstick.maintenance.import_result import Outcome
from tstick.maintenance.import_sheets import import_diary, import_faults, import_repairs
from tstick.maintenance.import_store import import_store
from tstick.maintenance.roster import Roster
from tstick.store import Store
from tstick.store.database import is_sqlite

_Work = Callable[[Store], Outcome]
_Rows = TypeVar("_Rows")


def import_file(
    path: Path,
    store_path: Path,
    options: TableOptions = DETECT,
    *,
    dry_run: bool = False,
    component: str | None = None,
    add: bool = False,
    replace: str | None = None,
    kind: str | None = None,
) -> Outcome:
    """Import a table or a store. `kind` says which table it is, if its header leaves that open.

    The three arguments before it are for a life table: the component of rows that name none, and
    whether it is to count beside a similar table or in place of the one with that entry ID.
    """
    _, work = _read(path, options, kind, component, add, replace)
    opener = Store.open_copy if dry_run else Store.open
    with opener(store_path) as store, store.transaction():
        return work(store)


def preview_import(
    path: Path,
    store_path: Path,
    options: TableOptions = DETECT,
    *,
    component: str | None = None,
    add: bool = False,
    replace: str | None = None,
    kind: str | None = None,
) -> Preview:
    """What `import_file` would do with the same arguments. The store is not touched."""
    table, work = _read(path, options, kind, component, add, replace)
    with Store.open_copy(store_path) as copy, copy.transaction():
        before = copy.entries()
        outcome = work(copy)
        return Preview(outcome, reading_of(table) if table else None, changes_made(copy, before))


def _read(
    path: Path,
    options: TableOptions,
    kind: str | None,
    component: str | None,
    add: bool,
    replace: str | None,
) -> tuple[Table | None, _Work]:
    """Read every row now, so that a bad one stops the import before the store is opened."""
    of_lives = options.lives != LifeOptions()
    if kind and is_sqlite(path):
        raise TStickError(f"{path} is a store, not a table. Leave out --as.")
    kind = kind or ("lives" if of_lives else None)
    kind, table = ("store", None) if is_sqlite(path) else read_any_table(path, options, kind)
    if (component or add or replace or of_lives) and kind != "lives":
        raise TStickError(
            f"{path} is not a life table. Leave out --component, --add, --replace and the "
            "options that name columns."
        )
    if table is None:
        return None, _store_import(path)
    if kind == "lives":
        reading = component_reading(table, component)
        return with_roles(table, reading), _lives_import(path, reading, add, replace)
    work = _SHEETS[kind](table)

    def with_remarks(store: Store) -> Outcome:
        outcome = work(store)
        if kind == "repairs" and "action" not in table.columns:
            outcome.warnings.append("With no action column, no row is taken as a replacement.")
        if table.unused_headings and kind != "inventory":
            outcome.warnings.append(f"Columns not used: {', '.join(table.unused_headings)}.")
        return outcome

    return table, with_remarks


def _store_import(path: Path) -> _Work:
    Store.open_copy(path).close()  # A file that is no store must not get as far as creating one.

    def work(store: Store) -> Outcome:
        with Store.open_copy(path) as other:
            return import_store(store, other)

    return work


def _lives_import(path: Path, reading: LifeReading, add: bool, replace: str | None) -> _Work:
    lives = LifeTable(path.name, reading.lives)

    def work(store: Store) -> Outcome:
        outcome = import_lives(store, lives, add=add, replace=replace)
        outcome.how_read += reading.sentences[: -1 if reading.unused else None]
        if reading.unused:
            outcome.warnings.append(f"Columns not used: {', '.join(reading.unused)}.")
        if outcome.changed and any(life.simulated for life in lives.lives):
            outcome.warnings.append("Some of these lives are simulated, as reports will now say.")
        return outcome

    return work


def _sheet_import(
    read: Callable[[Table], _Rows],
    enter: Callable[[Store, Roster, _Rows, str], Outcome],
    table: Table,
) -> _Work:
    rows = read(table)

    def work(store: Store) -> Outcome:
        roster = Roster(store.evidence())
        outcome = enter(store, roster, rows, table.path.name)
        if roster.added and outcome.added:
            outcome.warnings.append(f"New instruments: {', '.join(roster.added)}.")
        return outcome

    return work


_SHEETS: dict[str, Callable[[Table], _Work]] = {
    "repairs": lambda table: _sheet_import(repairs_in, import_repairs, table),
    "faults": lambda table: _sheet_import(faults_in, import_faults, table),
    "diary": lambda table: _sheet_import(lines_in, import_diary, table),
    "inventory": lambda table: _sheet_import(inventory_in, import_inventory, table),
}
