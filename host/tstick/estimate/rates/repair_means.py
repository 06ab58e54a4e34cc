"""Mean repair times and costs, learning from the repairs that people record."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from tstick.domain.currencies import can_add
from tstick.domain.entries import Repair
from tstick.domain.handbook import ComponentTable
from tstick.domain.history import History
from tstick.survival.uncertainty import DRAWS, Sampled, generator

_ASSUMED_VARIATION = 0.6
"""One repair's standard deviation over the mean, until records show otherwise."""
_ASSUMED_VARIATION_WEIGHT = 2


@dataclass(frozen=True)
class RepairMeans:
    hours: Sampled
    cost: Sampled
    recorded: int


def repair_means(
    history: History, table: ComponentTable, generation: str
) -> Mapping[str, RepairMeans]:
    """Costs are never converted. A table in another currency gives way to the lab's mean cost."""
    fixes, foreign = _fixes(history, generation), table_costs_unused(history, table)
    means = {}
    for name, row in table.for_generation(generation).items():
        own = [fix for fix in fixes if fix.component == name]
        hours = [fix.repair_hours for fix in own if fix.repair_hours is not None]
        first_cost = fmean(_costs(_fixes(history))) if foreign else row.repair_cost
        means[name] = RepairMeans(
            _learn_mean(row.repair_hours, hours, f"{name} hours"),
            _learn_mean(first_cost, _costs(own), f"{name} cost"),
            recorded=sum((fix.repair_hours, fix.cost) != (None, None) for fix in own),
        )
    return means


def table_costs_unused(history: History, table: ComponentTable) -> bool:
    """Whether the repairs on record are priced in another currency than the table."""
    return not can_add(history.currency, table.currency) and bool(_costs(_fixes(history)))


def currency_of(history: History, table: ComponentTable) -> str:
    """Of every cost in the estimate. Empty if nothing names it."""
    if table_costs_unused(history, table):
        return history.currency
    return table.currency or history.currency


def _fixes(history: History, generation: str | None = None) -> list[Repair]:
    return [
        placed.repair
        for one in history.instruments
        for placed in one.repairs
        if generation in (None, one.generation) and placed.repair.action != "preventive"
    ]


def _costs(fixes: Sequence[Repair]) -> list[float]:
    return [fix.cost for fix in fixes if fix.cost is not None]


def _learn_mean(table_value: float, recorded: Sequence[float], stream: str) -> Sampled:
    """The mean of the records, with the table's value counted as one more of them."""
    values = [table_value, *sorted(recorded)]
    mean = sum(values) / len(values)
    if not mean:
        return Sampled.exactly(0.0)
    squares = sum((value / mean - 1) ** 2 for value in values)
    assumed = _ASSUMED_VARIATION_WEIGHT * _ASSUMED_VARIATION**2
    variance = (assumed + squares) / (_ASSUMED_VARIATION_WEIGHT + len(recorded))
    shape = len(values) / variance
    return Sampled(mean, generator(stream).gamma(shape, mean / shape, DRAWS))
