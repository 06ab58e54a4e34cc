"""Telling what kind of file is to be imported, and importing it all or not at all."""

from collections.abc import Callable
from pathlib import Path

from tstick.domain.entries import LifeTable
from tstick.errors import TStickError
from tstick.files.cells import Table
from tstick.files.component_tables import COMPONENT_TABLE
from tstick.files.inventories import INVENTORY, inventory_in
from tstick.files.life_tables import LIFE_TABLE, component_lives
from tstick.files.repair_sheets import REPAIR_SHEET, repairs_in
from tstick.files.table_options import DETECT, TableOptions
from tstick.files.tables import read_table
from tstick.maintenance.import_inventory import import_inventory
from tstick.maintenance.import_lives import import_lives
from tstick.maintenance.import_repairs import import_repairs
from tstick.maintenance.import_result import Outcome
from tstick.maintenance.import_store import import_store
from tstick.maintenance.roster import Roster
from tstick.store import Store
from tstick.store.database import is_sqlite


def import_file(
    path: Path,
    store_path: Path,
    options: TableOptions = DETECT,
    *,
    dry_run: bool = False,
    component: str | None = None,
    add: bool = False,
    replace: str | None = None,
) -> Outcome:
    """Import a life table, a repair sheet, an inventory or a store.

    The last three arguments are for a life table: the component of rows that name none, and
    whether it is to count beside a similar table or in place of the one with that entry ID.
    """

    def apply(work: Callable[[Store], Outcome]) -> Outcome:
        opener = Store.open_copy if dry_run else Store.open
        with opener(store_path) as store, store.transaction():
            return work(store)

    layouts = (LIFE_TABLE, REPAIR_SHEET, INVENTORY, COMPONENT_TABLE)
    table = None if is_sqlite(path) else read_table(path, layouts, options)
    if (component or add or replace) and not (table and table.layout is LIFE_TABLE):
        raise TStickError(
            f"{path} is not a life table. Leave out --component, --add and --replace."
        )
    if table is None:
        with Store.open_copy(path) as other:
            return apply(lambda store: import_store(store, other))
    if table.layout is LIFE_TABLE:
        lives = LifeTable(path.name, component_lives(table, component))
        outcome = apply(lambda store: import_lives(store, lives, add=add, replace=replace))
        if outcome.changed and any(life.simulated for life in lives.lives):
            outcome.warnings.append("Some of these lives are simulated, as reports will now say.")
    else:
        outcome = apply(_sheet_import(table))
    if table.unused_headings and table.layout is not INVENTORY:
        outcome.warnings.append(f"Columns not used: {', '.join(table.unused_headings)}.")
    return outcome


def _sheet_import(table: Table) -> Callable[[Store], Outcome]:
    """Read every row now, so that a bad one stops the import before the store is opened."""
    if table.layout is COMPONENT_TABLE:
        raise TStickError(
            f"{table.path} is a component table, which the store does not hold. "
            "Give it to `tstick report --components`."
        )
    repairs = repairs_in(table) if table.layout is REPAIR_SHEET else []
    inventory = inventory_in(table) if table.layout is INVENTORY else []

    def work(store: Store) -> Outcome:
        roster = Roster(store.evidence())
        if repairs:
            outcome = import_repairs(store, roster, repairs, table.path.name)
        else:
            outcome = import_inventory(store, roster, inventory, table.path.name)
        if repairs and "action" not in table.columns:
            outcome.warnings.append("With no action column, no row is taken as a replacement.")
        if roster.added and outcome.added:
            outcome.warnings.append(f"New instruments: {', '.join(roster.added)}.")
        return outcome

    return work
