"""Histories with a known truth, made without the rules or the firmware."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from tstick.domain.handbook import ComponentTable, Prediction
from tstick.domain.history import Failure, History, Instrument, Part, Run
from tstick.domain.lives import Life

NEW_YEAR = datetime(2026, 1, 1, tzinfo=UTC)
HAND_TABLE = ComponentTable((Prediction("esp32", 1000, 2, 40), Prediction("fsr", 3000, 0.5, 8)))


def stick(name="A", hours=100.0, failures=None, components=("esp32", "fsr"), **facts):
    """A stick played in 2-hour runs. At the hours in `failures`, a part fails and is replaced."""
    generation = facts.pop("generation", "5gw")
    shakes = facts.pop("shakes", 0)
    failures = failures or {}
    lives, parts, failed = [], {}, []
    for component in components:
        times = [0.0, *failures.get(component, ())]
        named = {"component": component, "instrument": name, "generation": generation}
        lives += [Life(float(age), True, **named) for age in np.diff(times)]
        lives.append(Life(hours - times[-1], False, **named))
        parts[component] = Part(hours - times[-1], times[-1])
        failed += [Failure(f"{name}{at}", name, component, "reported", "", at) for at in times[1:]]
    cut = {int(failure.at_hours // 2) for failure in failed}
    runs = [
        Run(index, at, min(2, hours - at), 2, interrupted=index in cut, shakes=shakes)
        for index, at in enumerate(np.arange(0, hours, 2.0).tolist())
    ]
    made = Instrument(
        name,
        name,
        generation,
        use_hours=hours,
        last_seen=NEW_YEAR,
        runs=tuple(runs),
        failures=tuple(failed),
        parts=parts,
        lives=tuple(lives),
    )
    return replace(made, **facts)


def fleet(*sticks):
    return History(instruments=sticks)


def imported(component, lives):
    named = (replace(life, component=component, generation="5gw") for life in lives)
    return History(imported_lives=tuple(named))


def random_stick(random, name, hours, weibulls, **facts):
    """A stick whose parts have these (shape, scale) lives, and are replaced when they fail."""
    failures = {}
    for component, (shape, scale) in weibulls.items():
        failures[component], at = [], 0.0
        while (at := at + scale * random.weibull(shape)) < hours:
            failures[component].append(at)
    return stick(name, hours, failures, tuple(weibulls), **facts)


def random_fleet(random, sticks, hours, weibulls, **facts):
    return fleet(*(random_stick(random, f"S{n}", hours, weibulls, **facts) for n in range(sticks)))


def true_rate(history, weibulls):
    """The average stick's hazard at the present ages of its parts."""
    hazards = [
        shape / scale * (one.parts[component].age_hours / scale) ** (shape - 1)
        for one in history.instruments
        for component, (shape, scale) in weibulls.items()
    ]
    return sum(hazards) / len(history.instruments)
