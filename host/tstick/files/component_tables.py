"""Component tables: each component's predicted rate, repair time and repair cost."""

from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

from tstick import bundled
from tstick.domain.components import COMPONENTS
from tstick.domain.currencies import can_add
from tstick.domain.handbook import ComponentTable, Prediction
from tstick.errors import TStickError
from tstick.files.cells import Row
from tstick.files.cost_cells import currencies_in
from tstick.files.headers import Layout
from tstick.files.keywords import known_component, read_generation
from tstick.files.table_options import DETECT, TableOptions
from tstick.files.tables import read_table

_FIGURES = ("failures_per_million_hours", "repair_hours", "repair_cost")

COMPONENT_TABLE = Layout(
    "a component table",
    required=("component", *_FIGURES),
    optional=("generation", "rate_source", "repair_source", "currency"),
)
_OUR_CURRENCY = "USD"


def read_component_table(path: Path | None, options: TableOptions = DETECT) -> ComponentTable:
    """The table in a file, or with None the one in hardware/."""
    if path is None:
        ours = read_component_table(bundled.HARDWARE / "components.csv")
        return replace(ours, currency=_OUR_CURRENCY)
    table = read_table(path, [COMPONENT_TABLE], options)
    currency = ""
    rows: dict[tuple[str | None, str], Prediction] = {}
    for row, own in zip(table, currencies_in(table, "repair_cost"), strict=True):
        if not can_add(currency, own):
            raise row.error("currency", "differs from the rows above. Convert the row's cost.")
        currency = currency or own
        prediction = _prediction(row)
        key = (prediction.generation, prediction.component)
        if key in rows:
            raise row.error("component", "has an earlier row. Keep one for each generation.")
        rows[key] = prediction
    if not any(row.failures_per_million_hours for row in rows.values()):
        raise TStickError(f"{path}: every failure rate is 0. Give at least one above 0.")
    return ComponentTable(tuple(rows.values()), path.name, currency)


def _prediction(row: Row) -> Prediction:
    rate, repair_hours, repair_cost = (row.required(name, row.amount(name)) for name in _FIGURES)
    return Prediction(
        row.required("component", row.choice("component", _component)),
        rate,
        repair_hours,
        repair_cost,
        row.choice("generation", read_generation),
        row.text("rate_source"),
        row.text("repair_source"),
    )


def _component(text: str) -> str:
    """A table may add parts of its own, but a misspelt one of the nine would lose its data."""
    if name := known_component(text):
        return name
    if near := get_close_matches(text.lower(), COMPONENTS, n=1, cutoff=0.8):
        raise TStickError(f"{text!r} is not a component. Did you mean {near[0]}?")
    return text
