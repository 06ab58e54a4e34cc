"""Keeping a history's repair costs in one currency."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from tstick.domain.currencies import ANY_DOLLAR, can_add
from tstick.domain.history import Instrument, PlacedRepair


def in_one_currency(
    instruments: Sequence[Instrument],
) -> tuple[tuple[Instrument, ...], str, list[str]]:
    """The sticks with only their costs in the commonest currency, that currency, and the gaps."""
    repairs = (placed.repair for one in instruments for placed in one.repairs)
    counts = Counter(repair.currency for repair in repairs if repair.cost)
    named = sorted(filter(None, counts), key=lambda name: (-counts[name], name))
    if not named:
        return tuple(instruments), "", []
    currency = next((n for n in named if n != ANY_DOLLAR and can_add(n, named[0])), named[0])

    def comparable(placed: PlacedRepair) -> PlacedRepair:
        if not placed.repair.cost or can_add(placed.repair.currency, currency):
            return placed
        return replace(placed, repair=replace(placed.repair, cost=None))

    gaps = [
        f"Costs in {other}, left out because the others are in {currency}: {counts[other]}. "
        "Convert each with `tstick entries correct ID --cost N --currency CODE`."
        for other in named
        if not can_add(other, currency)
    ]
    if counts[""]:
        gaps.append(f"Costs that name no currency, and are taken as {currency}: {counts['']}.")
    sticks = (replace(one, repairs=tuple(map(comparable, one.repairs))) for one in instruments)
    return tuple(sticks), currency, gaps
