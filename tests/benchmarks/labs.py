"""Made-up labs with a known truth, each written into a store as its people would leave it.

Nothing here comes from the estimator or the component table. A lab's rate is shared among the
parts at random, and its bad sticks, bursts and diary errors follow none of the estimator's laws.
"""

from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta

import numpy as np

from tstick.domain.components import COMPONENTS
from tstick.domain.entries import InstrumentFacts, Played, Repair, ReportedFailure
from tstick.domain.events import Boot, Heartbeat, Stamp, encode
from tstick.domain.evidence import LogSource, Sighting
from tstick.store import Store

RATE_PER_HOUR = 0.02
"""A PIR of 4 % with performances of 2 hours."""
UNHEARD = ("esp32", "button", "battery", "connectors")
FIRST_DAY = date(2024, 1, 1)
SESSION_HOURS = 5


@dataclass
class Stick:
    hours: float
    rate_per_hour: float = 0.0
    """The truth, for its next show."""
    failures: list = field(default_factory=list)
    """Each is (use hours, component). The part is replaced at once."""
    kept_by: str = "stick"
    diary_factor: float = 1.0


def fleet_rate(sticks):
    return np.average([one.rate_per_hour for one in sticks], weights=[one.hours for one in sticks])


def _shares(random):
    return dict(zip(COMPONENTS, random.dirichlet([0.8] * len(COMPONENTS)).tolist(), strict=True))


def _hours(random, sticks, least, most):
    return (SESSION_HOURS * np.ceil(random.uniform(least, most, sticks) / SESSION_HOURS)).tolist()


def _steady(random, hours, rate_per_hour, shares):
    failures = [
        (at, part)
        for part, share in shares.items()
        for at in random.uniform(0, hours, random.poisson(share * rate_per_hour * hours)).tolist()
    ]
    return Stick(hours, rate_per_hour, failures)


def control(random):
    """Ten sticks alike, with 100 to 300 hours each."""
    shares = _shares(random)
    return [_steady(random, hours, RATE_PER_HOUR, shares) for hours in _hours(random, 10, 100, 300)]


def first_weeks(random):
    """Four sticks alike, with 5 to 15 hours each."""
    shares = _shares(random)
    return [_steady(random, hours, RATE_PER_HOUR, shares) for hours in _hours(random, 4, 0, 15)]


def bad_sticks(random):
    """Two of ten sticks fail ten times as often: one in every part, and one in a single part."""
    shares, good = _shares(random), RATE_PER_HOUR / 2.8
    weak = random.choice(list(COMPONENTS))
    one_part = {part: (share + 9 * (part == weak)) / 10 for part, share in shares.items()}
    kinds = [(10 * good, shares), (10 * good, one_part), *[(good, shares)] * 8]
    hours = _hours(random, 10, 50, 350)
    return [_steady(random, each, *kind) for each, kind in zip(hours, kinds, strict=True)]


def repairs_fail_again(random):
    """Four repairs in ten do not hold, and last 4 hours on average."""
    shares, again, sticks = _shares(random), 0.4, []
    for hours in _hours(random, 10, 100, 300):
        stick = _steady(random, hours, RATE_PER_HOUR * (1 - again), shares)
        for at, part in list(stick.failures):
            while random.random() < again and (at := at + random.exponential(4)) < hours:
                stick.failures.append((at, part))
        stick.rate_per_hour = RATE_PER_HOUR
        sticks.append(stick)
    return sticks


def mostly_listened(random):
    """Eight of ten sticks are only listened to, and nobody notes what a stream cannot show."""
    shares = _shares(random)
    sticks = [_steady(random, each, RATE_PER_HOUR, shares) for each in _hours(random, 10, 150, 450)]
    for stick in sticks[2:]:
        stick.kept_by = "listen"
        stick.failures = [(at, part) for at, part in stick.failures if part not in UNHEARD]
    return sticks


def wear_out(random):
    """One to three parts wear with a Weibull shape of 2 to 4, and give about five failures."""
    hours, shares = _hours(random, 8, 100, 200), _shares(random)
    parts = random.choice(list(COMPONENTS), random.integers(1, 4), replace=False).tolist()
    shape = random.uniform(2, 4)
    scale = (len(parts) * sum(each**shape for each in hours) / 5) ** (1 / shape)
    sticks = [_steady(random, each, RATE_PER_HOUR / 30, shares) for each in hours]
    for stick in sticks:
        for part in parts:
            stick.failures = [one for one in stick.failures if one[1] != part]
            fitted = 0.0
            while (at := fitted + scale * random.weibull(shape)) < stick.hours:
                stick.failures.append((fitted := at, part))
            hazard = shape / scale * ((stick.hours - fitted) / scale) ** (shape - 1)
            stick.rate_per_hour += hazard - shares[part] * RATE_PER_HOUR / 30
    return sticks


def diary_off(random):
    """The control with no logger. Its diary has every session 30 % too long, or 30 % too short."""
    sticks, factor = control(random), random.choice([0.7, 1.3])
    for stick in sticks:
        stick.kept_by, stick.diary_factor = "diary", float(factor)
    return sticks


LABS = (control, first_weeks, bad_sticks, repairs_fail_again, mostly_listened, wear_out, diary_off)


def name_of(number):
    return f"TStick_{501 + number}"


def write_store(path, sticks):
    """Each stick plays one session a day."""
    with Store.open(path) as store, store.transaction():
        for number, stick in enumerate(sticks):
            name, sessions = name_of(number), round(stick.hours / SESSION_HOURS)
            entries = [InstrumentFacts(name, generation="5gw")]
            if stick.kept_by == "diary":
                stated = SESSION_HOURS * stick.diary_factor
                entries += [Played(name, stated, _day(n)) for n in range(sessions)]
            else:
                _write_log(store, number, stick.kept_by, sessions)
            for at, part in sorted(stick.failures):
                day, place = _day(at // SESSION_HOURS), None if stick.kept_by == "diary" else at
                entries += [
                    ReportedFailure(name, part, day, at_hours=place),
                    Repair(name, part, "replace", day, at_hours=place),
                ]
            store.add_entries(entries)


def _day(session):
    return FIRST_DAY + timedelta(days=session)


def _write_log(store, number, origin, sessions):
    chip_id = f"0253494d{number:04x}" if origin == "stick" else ""
    source = LogSource(chip_id, f"{number:016x}", name_of(number), "", "5gw", origin)
    events, seconds = [], 3600 * SESSION_HOURS
    for run in range(sessions):
        before, after = run * seconds, (run + 1) * seconds
        events.append(Boot(Stamp(2 * run, run + 1, 0, before, before), "sleep" if run else "none"))
        events.append(Heartbeat(Stamp(2 * run + 1, run + 1, 1000 * seconds, after, after)))
    store.add_records(source, map(encode, events), len(events))
    seen = datetime.combine(_day(sessions), datetime.min.time(), UTC)
    store.add_sighting(source, Sighting(seen, sessions, 1000 * seconds))
