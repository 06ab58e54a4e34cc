"""Make a plan from the estimated rates."""

from collections.abc import Sequence

import numpy as np

from tstick.domain.handbook import ComponentTable
from tstick.domain.history import History, Instrument
from tstick.domain.numbers import counted
from tstick.errors import TStickError
from tstick.estimate.bound import is_too_few
from tstick.estimate.misfits import contradictions
from tstick.estimate.rates import estimate_rates
from tstick.estimate.rates.repair_means import currency_of
from tstick.estimate.results import FleetEstimate
from tstick.plan.lineup import line_up, show_success, taking_part, uses_own_rates
from tstick.plan.request import fitting_frequency
from tstick.plan.results import Plan
from tstick.plan.season import Season
from tstick.plan.season_figures import disrupted, outcome_of, summarise
from tstick.plan.simulation import simulate_season
from tstick.plan.spares import size_spares
from tstick.plan.sticks import Fleet, assemble
from tstick.plan.what_ifs import rank_what_ifs

MAX_STICK_SEASONS = 500_000
MAX_STICK_SESSIONS = 100_000_000
_USUAL_STICK_SESSIONS = 3_000_000
_OUTLINE_STICKS = 4
_OUTLINE_PERFORMANCES = 48


def plan_season(
    history: History, table: ComponentTable, season: Season, runs: int | None = None, seed: int = 1
) -> Plan:
    """Simulate `runs` seasons at the report's rates, and as many at rates drawn around them.

    By default there are as many runs as take a few seconds.
    """
    most = min(MAX_STICK_SEASONS // (season.owned + 1), MAX_STICK_SESSIONS // _sessions(season))
    if runs is not None and runs > most:
        raise TStickError(f"This season can be simulated {most:,} times. Give fewer --runs.")
    return _plan(history, table, season, runs or _runs(season, _USUAL_STICK_SESSIONS), seed, 3)


def outline_plan(history: History, table: ComponentTable, fleet: FleetEstimate) -> Plan:
    """A quick plan for the report: up to a year of a quartet, or of the sticks there are."""
    sticks = min(_OUTLINE_STICKS, max(1, sum(not one.retired for one in history.instruments)))
    hours = fleet.performances.hours
    per_month = fitting_frequency(max(fleet.performances.per_month, 1e-3), hours)
    months = min(12, _OUTLINE_PERFORMANCES / per_month)
    season = Season(sticks, sticks, hours, per_month, months, intensity=fleet.intensity.level)
    return _plan(history, table, season, _runs(season, _USUAL_STICK_SESSIONS // 8), 1, 1)


def _sessions(season: Season) -> int:
    """What one run costs. A row has an overhead of about four sticks."""
    return (season.owned + 4) * season.performances * (2 if season.practice_hours else 1)


def _runs(season: Season, stick_sessions: int) -> int:
    # Setting a stick up costs about as much as ten sessions.
    affordable = stick_sessions // (_sessions(season) + 10 * season.owned)
    return min(10_000, max(200, round(affordable, -2)))


def _plan(
    history: History, table: ComponentTable, season: Season, runs: int, seed: int, halvings: int
) -> Plan:
    rates = estimate_rates(history, table, season.intensity)
    lineup = line_up(history, rates, season)
    known = taking_part(history, lineup)
    fleet = assemble(rates, known, season.owned + 1, runs, seed)
    totals = simulate_season(season, fleet)
    return Plan(
        season=season,
        runs=runs,
        seed=seed,
        is_prediction=rates.is_prediction,
        simulated_data=history.simulated,
        show_success=show_success(rates, season, known),
        disrupted=summarise(disrupted(season, totals)),
        outcome=outcome_of(season, fleet, totals),
        spares=size_spares(season, fleet),
        what_ifs=rank_what_ifs(season, fleet, totals, halvings),
        assumptions=_assumptions(season, fleet, known, uses_own_rates(rates, season)),
        lineup=lineup,
        sticks_differ=rates.sticks_differ,
        too_few_data=is_too_few(rates),
        misfits=tuple(contradictions(history, rates)),
        currency=currency_of(history, table),
    )


def _assumptions(
    season: Season, fleet: Fleet, known: Sequence[Instrument], own_rates: bool
) -> tuple[str, ...]:
    artist, technician, spares = season.artist, season.technician, season.spares
    own = [name for name in fleet.components if season.artist_repairs(name)]
    stock = ", ".join(f"{name} ({count})" for name, count in spares.parts.items() if count)
    check = f"every {artist.check_days:g} days" if artist.check_days else "straight after playing"
    sentences = [
        f"A failure is diagnosed at the next check, {check}. Every repair fits a new part.",
        f"The artist repairs {', '.join(own)}, within {artist.upkeep_hours:g} hours between "
        "performances."
        if own and artist.upkeep_hours
        else "The artist does no repairs.",
        f"The technician has {technician.hours_per_month:g} hours a month and a turnaround of "
        f"{technician.turnaround_days:g} business days.",
        f"Parts in stock: {stock or 'none'}. An order takes {spares.lead_days:g} days.",
    ]
    if not technician.cost_per_hour:
        sentences.append(
            "Costs are the repair costs that the report uses, with nothing for labour."
        )
    if (fleet.shape[0] != 1).any():
        ageing = np.array(fleet.components)[(fleet.shape[0] != 1).any(axis=0)]
        sentences.append(
            f"A fitted Weibull life, from present ages, holds for {', '.join(ageing)}."
        )
    if len(known) > 1 and not own_rates:
        sentences.append(
            "The chance that a show succeeds is that of the fleet's average sticks, as none is "
            "shown to be better. The season is simulated at each stick's own rate."
        )
    if known and len(known) < season.owned:
        extra = counted(season.owned - len(known), "stick")
        sentences.append(
            f"The store lacks {extra} of this season, taken as drawn from the same build."
        )
    if faulty := [one.name for one in known if any(part.faulty for part in one.parts.values())]:
        sentences.append(
            f"The present faults of {', '.join(faulty)} are repaired before it starts."
        )
    return tuple(sentences)
