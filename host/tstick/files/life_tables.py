"""Life tables: a row for each part, with its age when it failed or was last seen working."""

from pathlib import Path

from tstick.domain.lives import Life
from tstick.errors import TStickError
from tstick.files.cells import Row, Table
from tstick.files.headers import Layout
from tstick.files.keywords import known_component, known_generation, read_component, read_generation
from tstick.files.table_options import DETECT, TableOptions
from tstick.files.tables import read_table

MAX_COUNT = 1_000_000_000

LIFE_TABLE = Layout(
    "a life table",
    required=("hours", "failed"),
    optional=(
        "count",
        "entry_hours",
        "last_ok_hours",
        "component",
        "instrument",
        "generation",
        "simulated",
    ),
    aliases={
        "hours": ("age_hours",),
        "count": ("counts", "quantity", "qty"),
        "entry_hours": ("entry", "entry_age"),
        "last_ok_hours": ("last_ok",),
        "instrument": ("instrument_id", "instrument_name", "stick", "tstick"),
    },
)


def read_life_table(path: Path, options: TableOptions = DETECT) -> tuple[Life, ...]:
    """The lives in a file. They may be of any kind of part, or name none."""
    return _lives(read_table(path, [LIFE_TABLE], options), strict=False)


def component_lives(table: Table, component: str | None = None) -> tuple[Life, ...]:
    """The lives in a table, each of one of the nine components: its own, or else `component`."""
    if "component" not in table.columns and component is None:
        raise TStickError(
            f"{table.path} has no component column, so its lives belong to no part. "
            "Add the column, or give --component."
        )
    return _lives(table, strict=True, default=component)


def _lives(table: Table, *, strict: bool, default: str | None = None) -> tuple[Life, ...]:
    lives = []
    for row in table:
        component: str | None
        if strict:
            component = row.required(
                "component", row.choice("component", read_component) or default
            )
            generation = row.choice("generation", read_generation)
        else:
            component = known_component(row.name("component")) or row.name("component") or None
            generation = known_generation(row.name("generation"))
        lives.append(_life(row, component, generation))
    if not any(life.count for life in lives):
        raise TStickError(f"{table.path} holds no lives: every count is 0. Check that column.")
    return tuple(life for life in lives if life.count)


def _life(row: Row, component: str | None, generation: str | None) -> Life:
    hours = row.required("hours", row.number("hours"))
    failed = row.required("failed", row.yes_or_no("failed"))
    count = row.number("count")
    if count is not None and (not count.is_integer() or count > MAX_COUNT):
        raise row.error("count", f"is not a count. Write a whole number up to {MAX_COUNT:,}.")
    entry_hours = row.number("entry_hours") or 0.0
    if entry_hours > hours:
        raise row.error("entry_hours", f"is after the row's {hours:g} hours. Correct one of them.")
    last_ok_hours = row.number("last_ok_hours")
    if last_ok_hours is not None and last_ok_hours > hours:
        raise row.error(
            "last_ok_hours", f"is after the row's {hours:g} hours. Correct one of them."
        )
    if not failed or last_ok_hours == hours:
        last_ok_hours = None
    if last_ok_hours is not None and last_ok_hours < entry_hours:
        raise row.error("last_ok_hours", "is before the row's entry_hours. Correct one of them.")
    return Life(
        hours,
        failed,
        1 if count is None else int(count),
        entry_hours,
        last_ok_hours,
        component,
        row.name("instrument") or None,
        generation,
        simulated=bool(row.yes_or_no("simulated")),
    )
