"""The changes that a plan tries, ranked by the performances that they save."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tstick.domain.components import COMPONENTS
from tstick.domain.numbers import number
from tstick.plan.results import WhatIf
from tstick.plan.season import Season
from tstick.plan.season_figures import availability, disrupted, standard_error, summarise
from tstick.plan.simulation import Totals, simulate_season
from tstick.plan.sticks import Fleet


class _Change(NamedTuple):
    name: str
    description: str
    season: Season
    halved: str | None = None


def rank_what_ifs(season: Season, fleet: Fleet, base: Totals, halvings: int) -> tuple[WhatIf, ...]:
    """`fleet` holds one stick more than the season. The `halvings` commonest causes are halved."""
    found = []
    for change in (
        *_upkeep(season),
        *_replacements(season, fleet),
        *_halvings(season, fleet, base, halvings),
    ):
        if change.halved:
            totals = simulate_season(season, fleet.with_rate_halved(change.halved))
        else:
            totals = base if change.season == season else simulate_season(change.season, fleet)
        after = disrupted(change.season, totals)
        gain = disrupted(season, base) - after
        found.append(
            WhatIf(
                name=change.name,
                description=change.description,
                disrupted=summarise(after),
                gain=summarise(gain).value,
                gain_error=standard_error(gain),
                cautious_gain=float(gain[fleet.runs :].mean()),
                availability=summarise(availability(change.season, totals)),
                cost=summarise(totals.cost),
            )
        )
    return tuple(sorted(found, key=lambda one: (-one.gain * one.helps, -one.cautious_gain)))


def _upkeep(season: Season) -> Iterator[_Change]:
    spares, artist, technician = season.spares, season.artist, season.technician
    hot = replace(spares, hot_sticks=spares.hot_sticks + 1)
    cold = replace(spares, cold_sticks=spares.cold_sticks + 1)
    yield _Change("hot_spare", "A spare stick, played along (hot)", replace(season, spares=hot))
    yield _Change("cold_spare", "A spare stick, in its case (cold)", replace(season, spares=cold))
    if "soldering_iron" not in artist.tools or "solder" not in artist.actions:
        able = replace(
            artist, tools=(*artist.tools, "soldering_iron"), actions=(*artist.actions, "solder")
        )
        yield _Change(
            "soldering_iron", "A soldering iron for the artist", replace(season, artist=able)
        )
    faster = replace(
        technician,
        turnaround_days=technician.turnaround_days / 2,
        hours_per_month=technician.hours_per_month * 2,
    )
    yield _Change(
        "faster_technician", "A technician twice as fast", replace(season, technician=faster)
    )
    if artist.check_days:
        oftener = replace(artist, check_days=artist.check_days / 2)
        yield _Change("more_checks", "Checks twice as often", replace(season, artist=oftener))


def _replacements(season: Season, fleet: Fleet) -> Iterator[_Change]:
    """Each part that wears out is replaced at the age that one in ten does not reach."""
    kinds = np.unique(fleet.generation)
    shape, scale = fleet.shape[0, kinds], fleet.scale_hours[0, kinds]
    tenth = np.where(shape > 1, scale * (-math.log(0.9)) ** (1 / shape), math.inf).min(axis=0)
    if np.isinf(tenth).all():
        yield _Change("replace_early", "Replacing a part early (none shows wear-out)", season)
    for name, age in zip(fleet.components, tenth.tolist(), strict=True):
        if math.isfinite(age) and age < season.replace_at_hours.get(name, math.inf):
            yield _Change(
                f"replace_{name}_early",
                f"Replacing the {COMPONENTS.get(name, name)} at {number(age)} hours",
                replace(season, replace_at_hours={**season.replace_at_hours, name: age}),
            )


def _halvings(season: Season, fleet: Fleet, base: Totals, count: int) -> Iterator[_Change]:
    for part in np.argsort(-base.causes[: fleet.runs].sum(axis=0), kind="stable")[:count]:
        name = fleet.components[part]
        yield _Change(
            f"halve_{name}",
            f"Half the failure rate of the {COMPONENTS.get(name, name)}",
            season,
            name,
        )
