"""From the totals of many simulated seasons to figures with intervals."""

import numpy as np

from tstick.models.tally import Tally
from tstick.plan.results import Outcome
from tstick.plan.season import Season
from tstick.plan.simulation import Totals
from tstick.plan.sticks import Fleet
from tstick.survival.uncertainty import Estimate, Floats, Sampled


def summarise(by_row: Floats) -> Estimate:
    """The mean at the report's rates, and the spread of seasons at drawn rates."""
    reported, drawn = np.split(by_row, 2)
    return Sampled(float(reported.mean()), drawn).estimate()


def standard_error(by_row: Floats) -> float:
    return Tally().add(np.split(by_row, 2)[0]).mean().standard_error


def disrupted(season: Season, totals: Totals) -> Floats:
    return (totals.interrupted + totals.missed) / season.performances


def availability(season: Season, totals: Totals) -> Floats:
    down = totals.preventive_hours + totals.corrective_hours + totals.delay_hours
    return (1 - down / (season.owned * season.hours)).clip(0)


def outcome_of(season: Season, fleet: Fleet, totals: Totals) -> Outcome:
    stick_hours = season.owned * season.hours
    singles = {
        "interrupted": totals.interrupted / season.performances,
        "missed": totals.missed / season.performances,
        "availability": availability(season, totals),
        "repairs": totals.causes.sum(axis=1),
        "replacements": totals.replacements,
        "artist_hours": totals.artist_hours,
        "technician_hours": totals.technician_hours,
        "cost": totals.cost,
    }
    operating = totals.operating_hours / stick_hours
    time = {
        "operating": operating,
        "standby": (singles["availability"] - operating).clip(0),
        "preventive": totals.preventive_hours / stick_hours,
        "corrective": totals.corrective_hours / stick_hours,
        "delay": totals.delay_hours / stick_hours,
    }
    # A ratio of means: its error is that of the residual, over the denominator.
    played = totals.stage_hours / season.performance_hours
    mean_played = max(summarise(played).value, 1e-300)
    pir = summarise(totals.failures_on_stage).value / mean_played
    errors = {name: standard_error(values) for name, values in singles.items()}
    errors["pir"] = standard_error(totals.failures_on_stage - pir * played) / mean_played
    return Outcome(
        time={name: summarise(values) for name, values in time.items()},
        causes={name: summarise(totals.causes[:, i]) for i, name in enumerate(fleet.components)},
        pir=pir,
        standard_errors=errors,
        **{name: summarise(values) for name, values in singles.items()},
    )
