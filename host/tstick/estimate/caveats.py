"""What an estimate assumes and what it had to leave out, as sentences for its reader."""

import math
from collections.abc import Iterator

from tstick.domain.handbook import ComponentTable
from tstick.domain.history import History
from tstick.domain.numbers import number, percent
from tstick.estimate.performances import SHORTEST_HOURS
from tstick.estimate.rates import FleetRates
from tstick.estimate.rates.bursts import SOON_HOURS
from tstick.estimate.rates.paper_hours import DIARY_SPREAD, GUESS_SPREAD
from tstick.estimate.rates.repair_means import table_costs_unused
from tstick.estimate.rates.watched import LONGEST_LINE_HOURS, is_timed, total_seen
from tstick.estimate.results import Performances

_NOTABLE_WIDENING = 1.1
_NORMAL_END = 1.645
"""Of a 90 % interval, in standard deviations."""


def assumptions(history: History, rates: FleetRates, performances: Performances) -> Iterator[str]:
    yield "The components stand in series: any one that fails interrupts the performance."
    yield (
        "Field rates are the table's rates times a factor that all components share, and a "
        "scatter for each. So one component's failures raise the others' rates too."
    )
    yield (
        "Each stick has its own rate, drawn toward the fleet's by as much as its record is thin. "
        "The fleet's rate weighs the sticks in service by how much they are played."
    )
    for hours, source, spread in (
        (sum(one.diary_hours for one in history.instruments), "a diary", DIARY_SPREAD),
        (sum(one.guessed_hours for one in history.instruments), "a guess", GUESS_SPREAD),
    ):
        if hours:
            yield (
                f"{number(hours, 3)} use hours come from {source}. The intervals allow for them "
                f"to be out by a factor of {math.exp(_NORMAL_END * spread):.1f} either way."
            )
    for name, one in rates.generations.items():
        if (widening := math.sqrt(one.bursts.dispersion)) >= _NOTABLE_WIDENING:
            yield (
                f"{name.upper()} failures come in bursts, the same part again within "
                f"{SOON_HOURS:g} use hours. Each counts, and the intervals are about "
                f"{widening:.1f} times as wide for it."
            )
    length = f"{number(performances.hours)} hours"
    yield (
        f"A performance is a run with at least {60 * SHORTEST_HOURS:g} minutes of use, rehearsals "
        "included, or one that a failure cut short. "
    ) + {
        "given": f"Its length of {length} was given.",
        "logs": f"Its length of {length} is the median in the logs.",
        "assumed": f"None of full length is logged, so one is assumed to last {length}.",
    }[performances.hours_origin]
    pace = f"{number(performances.per_month)} performances a month"
    yield {
        "given": f"Each stick gives {pace}, as given.",
        "logs": f"Each stick gives {pace}, going by the runs that syncs have dated.",
        "assumed": f"Each stick is assumed to give {pace}, as too few runs have dates.",
    }[performances.per_month_origin] + " That affects dates and plans, and no rate."
    yield rates.intensity.summary.reason
    if (level := rates.intensity.summary.level) != 1:
        yield f"These figures are a what-if, for playing at {level:g} times the fleet's intensity."
    yield "The table's repair time and cost each count as one recorded repair."
    shares = [f"{name.upper()} {percent(one.share)}" for name, one in rates.generations.items()]
    if len(shares) > 1:
        yield f"Generations are estimated apart, then mixed by their use: {', '.join(shares)}."


def gaps(history: History, table: ComponentTable, rates: FleetRates) -> Iterator[str]:
    if table_costs_unused(history, table):
        yield (
            f"The component table's costs are in {table.currency} and the repairs' in "
            f"{history.currency}. Nothing is converted: the mean of all recorded costs stands in "
            f"for the table's. Give --components a table in {history.currency} to do better."
        )
    if coarse := sum(not is_timed(one) for one in history.instruments):
        yield (
            f"Sticks with diary lines of over {LONGEST_LINE_HOURS:g} hours: {coarse}. Their "
            "failures count, but at ages too rough to show ageing or a trend."
        )
    for generation, one in rates.generations.items():
        label = generation.upper()
        if not table.covers(generation):
            yield (
                f"The component table has no rows for {label}, so another generation's stand in."
            )
        if not one.share and not one.is_prediction:
            yield f"No {label} stick in service has use hours, so the fleet's figures leave it out."
        watched = list(one.watched.values())
        for name in dict.fromkeys(name for stick in watched for name in stick.tallies):
            seen = total_seen(watched, name)
            if seen.failures and name not in one.components:
                yield (
                    f"The component table does not list {name} for {label}, so its failures "
                    f"({seen.failures}) are in no figure."
                )
            elif seen.failures and not seen.exposure_hours:
                yield (
                    f"The {label} {name} failed with no hours of use on record, so its rate "
                    "and the figures that rest on it mean little."
                )
        unwatched = [name for name, component in one.components.items() if component.seen.is_empty]
        if unwatched and not one.is_prediction:
            yield (
                f"There are no {label} field data for {', '.join(unwatched)}: these follow "
                "the components that have some."
            )
