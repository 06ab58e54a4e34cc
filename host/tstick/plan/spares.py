"""The fewest spare parts that bring the sticks to a target availability."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tstick.plan.request import MAX_PARTS
from tstick.plan.results import Spares
from tstick.plan.season import HOURS_A_DAY, Season
from tstick.plan.season_figures import availability, summarise
from tstick.plan.simulation import Repairs, Totals, simulate_season
from tstick.plan.sticks import Fleet
from tstick.survival.uncertainty import Floats

_CHECKS = 3


def size_spares(season: Season, fleet: Fleet) -> Spares:
    """Add the part that saves most waiting until the target is met, then simulate that stock.

    Where no stock can meet it, stop when waiting for parts costs under a tenth of the down time
    that the target allows.
    """
    target = season.target_availability
    never_short = replace(season, spares=replace(season.spares, lead_days=0))
    totals = simulate_season(never_short, fleet)
    ceiling = summarise(availability(season, totals)).value
    goal = target if ceiling >= target else ceiling - (1 - target) / 10
    stocks = list(_growing_stocks(season, fleet, totals))
    for _ in range(_CHECKS):
        stock, loss = next((one for one in stocks if ceiling - one[1] >= goal), stocks[-1])
        stocked = replace(season, spares=replace(season.spares, parts=stock))
        reached = summarise(availability(season, simulate_season(stocked, fleet)))
        if ceiling < target or reached.value >= target or loss == 0:
            break
        goal = ceiling - loss + (target - reached.value)

    reported, drawn = np.split(totals.causes, 2)
    return Spares(
        target=target,
        stock=stock,
        availability=reached,
        reachable=reached.value >= target,
        ceiling=ceiling,
        season_supply=_supply(fleet, reported, target),
        cautious_season_supply=_supply(fleet, drawn, target),
    )


def _supply(fleet: Fleet, causes: Floats, chance: float) -> dict[str, int]:
    counts = np.quantile(causes, chance, axis=0, method="inverted_cdf").astype(int)
    return dict(zip(fleet.components, counts.tolist(), strict=True))


def _growing_stocks(
    season: Season, fleet: Fleet, totals: Totals
) -> Iterator[tuple[dict[str, int], float]]:
    """Each stock in turn, with the availability that waiting for parts still costs."""
    losses = {name: [0.0] for name in fleet.components}
    if totals.repairs:
        repairs = Repairs(*map(np.concatenate, zip(*totals.repairs, strict=True)))
        losses = {name: _losses(season, fleet, repairs, part) for part, name in enumerate(losses)}
    stock: Counter[str] = Counter()
    while True:
        yield dict(stock), sum(each[stock[name]] for name, each in losses.items())
        gains = {
            name: each[stock[name]] - each[stock[name] + 1]
            for name, each in losses.items()
            if stock[name] + 1 < len(each)
        }
        if not gains:
            return
        stock[max(gains, key=gains.__getitem__)] += 1


def _losses(season: Season, fleet: Fleet, repairs: Repairs, part: int) -> list[float]:
    """Replay one part's demands against a stock of 0, 1, 2 ... until none would have waited."""
    these = np.flatnonzero((repairs.part == part) & (repairs.row < fleet.runs))
    these = these[np.argsort(repairs.row[these], kind="stable")]
    row, needed, back = repairs.row[these], repairs.diagnosed_at[these], repairs.back_at[these]
    arrives = needed + season.spares.lead_days * HOURS_A_DAY
    losses = []
    for stock in range(MAX_PARTS + 1):
        orders, needs = slice(0, len(row) - stock), slice(stock, None)
        later = np.minimum(back[needs] + arrives[orders] - needed[needs], season.hours)
        waited = float((later - back[needs]).clip(0).sum(where=row[orders] == row[needs]))
        losses.append(waited / (fleet.runs * season.owned * season.hours))
        if waited == 0:
            break
    return losses
