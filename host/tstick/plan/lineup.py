"""Which of the store's sticks to take, by their own rates."""

from collections.abc import Sequence

import numpy as np
from scipy.special import betainc

from tstick.domain.history import History, Instrument
from tstick.estimate.instruments import lasting_chance, stick_rate
from tstick.estimate.rates import FleetRates
from tstick.estimate.rates.own import own_rate
from tstick.plan.results import Pick, Role
from tstick.plan.season import Season
from tstick.plan.sticks import places
from tstick.survival.uncertainty import Estimate, Floats, derive


def line_up(history: History, rates: FleetRates, season: Season) -> tuple[Pick, ...]:
    """The sticks that the season names, or else the best. The others in service follow."""
    at_hand = [one for one in history.instruments if not one.retired or one.name in season.sticks]
    own = {one.name: stick_rate(rates, one, season.performance_hours) for one in at_hand}
    # A generation that is hardly tried has the table's flattering rate, and a high upper end.
    ends = {name: one.rate_per_hour.estimate() for name, one in rates.generations.items()}

    def rank(one: Instrument) -> tuple[int, bool, float, bool, float]:
        named = season.sticks.index(one.name) if one.name in season.sticks else len(season.sticks)
        cautious = own[one.name].value * ends[one.generation].high / ends[one.generation].value
        return named, _is_faulty(one), float(f"{cautious:.6g}"), bool(one.notes), -one.use_hours

    wanted: dict[Role, int] = {
        "play": season.instruments,
        "hot spare": season.spares.hot_sticks,
        "cold spare": season.spares.cold_sticks,
    }
    roles = [role for role, count in wanted.items() for _ in range(count)]
    roles = roles[: len(season.sticks) or None]
    return tuple(
        Pick(
            name=one.name,
            role=roles[place] if place < len(roles) else "leave",
            rate_per_hour=own[one.name],
            show_chance=lasting_chance(own[one.name], season.performance_hours),
            faulty=_is_faulty(one),
        )
        for place, one in enumerate(sorted(at_hand, key=rank))
    )


def taking_part(history: History, lineup: Sequence[Pick]) -> list[Instrument]:
    """In order. The season may need more sticks than these."""
    by_name = {one.name: one for one in history.instruments}
    return [by_name[pick.name] for pick in lineup if pick.role != "leave"]


def uses_own_rates(rates: FleetRates, season: Season) -> bool:
    """For `show_success`. A choice among differences that may be luck promises only the PIR."""
    return bool(season.sticks) or rates.sticks_differ


def show_success(rates: FleetRates, season: Season, known: Sequence[Instrument]) -> Estimate:
    """The chance that at least K of N sticks last one performance."""
    hours, spare = season.performance_hours, season.played - season.needed
    if not uses_own_rates(rates, season):
        return derive(
            lambda rate: betainc(season.needed, spare + 1, np.exp(-rate * hours)),
            rates.rate_per_hour,
        ).estimate()

    def enough_last(*each_rate: Floats) -> Floats:
        chances = np.zeros((spare + 1, *np.shape(each_rate[0])))  # Of 0, 1, 2 ... having failed.
        chances[0] = 1
        for rate in each_rate:
            failing = chances * -np.expm1(-rate * hours)
            chances -= failing
            chances[1:] += failing[:-1]
        return np.asarray(chances.sum(axis=0).clip(0, 1))

    played = places(rates, known, season.played)
    return derive(enough_last, *(own_rate(rates, *one, hours) for one in played)).estimate()


def _is_faulty(stick: Instrument) -> bool:
    return any(part.faulty for part in stick.parts.values())
