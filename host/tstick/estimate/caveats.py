"""What an estimate assumes and what it had to leave out, as sentences for its reader."""

from collections.abc import Iterator

from tstick.domain.handbook import ComponentTable
from tstick.domain.history import History
from tstick.estimate.components import lives_by_component
from tstick.estimate.exposure import tally
from tstick.estimate.rates import FleetRates
from tstick.estimate.results import Performances


def assumptions(rates: FleetRates, performances: Performances) -> Iterator[str]:
    yield "The components stand in series: any one that fails interrupts the performance."
    yield (
        "Field rates are the table's rates times a factor that all components share, and a "
        "scatter for each. So one component's failures raise the others' rates too."
    )
    if performances.hours_origin == "assumed":
        yield f"A performance is assumed to last {performances.hours:g} hours, as none is logged."
    if performances.per_month_origin == "assumed":
        yield (
            f"Each stick is assumed to give {performances.per_month:g} performances a month, as "
            "too few runs have dates. This affects dates and plans, and no rate."
        )
    yield rates.intensity.summary.reason
    if (level := rates.intensity.summary.level) != 1:
        yield f"These figures are a what-if, for playing at {level:g} times the fleet's intensity."
    yield "The table's repair time and cost each count as one recorded repair."
    shares = [f"{name} {one.share:.0%}" for name, one in rates.generations.items()]
    if len(shares) > 1:
        yield f"Generations are estimated apart, then mixed by their use: {', '.join(shares)}."


def gaps(history: History, table: ComponentTable, rates: FleetRates) -> Iterator[str]:
    for generation, one in rates.generations.items():
        if not table.covers(generation):
            yield (
                f"The component table has no rows for {generation}, so those for "
                f"{table.rows[0].generation} stand in."
            )
        if not one.share and not one.is_prediction:
            yield f"No {generation} stick has logged use, so the fleet's figures leave it out."
        for name, lives in lives_by_component(history, generation).items():
            seen = tally(lives)
            if seen.failures and name not in one.components:
                yield (
                    f"The component table does not list {name} for {generation}, so its failures "
                    f"({seen.failures}) are in no figure."
                )
            elif seen.failures and not seen.exposure_hours:
                yield (
                    f"The {generation} {name} failed with no hours of use on record, so its rate "
                    "and the figures that rest on it mean little."
                )
        unwatched = [name for name, component in one.components.items() if component.seen.is_empty]
        if unwatched and not one.is_prediction:
            yield (
                f"There are no {generation} field data for {', '.join(unwatched)}: these follow "
                "the components that have some."
            )
