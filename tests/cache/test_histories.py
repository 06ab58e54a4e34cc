"""The cache changes no answer, and spares the sticks that did not change."""

import random
import time
from datetime import UTC, date, datetime, timedelta

import pytest

from tests.history.scripted_log import ScriptedLog, fault
from tstick.cache import histories, history_of, read_history
from tstick.domain.components import COMPONENTS
from tstick.domain.entries import (
    InstrumentFacts,
    LifeTable,
    Note,
    Played,
    Repair,
    ReportedFailure,
    Review,
    WeeklyUse,
)
from tstick.domain.evidence import Evidence
from tstick.domain.lives import Life
from tstick.history.derive import derive_history
from tstick.store import Store, read_evidence

NAMES = ("TStick_501", "TStick_502", "TStick_503")
ZONES = ("UTC0", "EST5EDT,M3.2.0,M11.1.0", "EST5EDT,M1.2.0,M11.1.0", "NZST-12")
FAULTS = ("imu_absent", "fsr_short", "touch_stuck", "bus_down", "capsense_absent")


@pytest.fixture
def derived(monkeypatch):
    """Gives the names of the sticks that were derived afresh since it was last called."""
    names, real = [], histories.judge_alone

    def watched(dossier, *rest):
        names.append(dossier.name)
        return real(dossier, *rest)

    monkeypatch.setattr(histories, "judge_alone", watched)
    return lambda: [names.pop(0) for _ in list(names)]


@pytest.fixture
def move_to():
    with pytest.MonkeyPatch.context() as patch:

        def move(zone):
            patch.setenv("TZ", zone)
            time.tzset()

        yield move
    time.tzset()


@pytest.fixture
def store(store_path):
    with Store.open(store_path) as store:
        yield store


@pytest.fixture
def logs(store):
    logs = [ScriptedLog(name).play(2, fault("imu_absent", 1)).sync() for name in NAMES]
    for log in logs:
        log.save(store)
    return logs


def an_entry(chance, history):
    stick, part = chance.choice((*NAMES, "TStick_900")), chance.choice(list(COMPONENTS))
    day = date(2026, 1, 1) + timedelta(days=chance.randrange(30))
    when = chance.choice([day, datetime(2026, 1, day.day, chance.randrange(24), tzinfo=UTC)])
    targets = [one.id for one in history.failures]
    targets += [note for one in history.instruments for note in one.notes]
    target, currency = chance.choice(targets or ["none"]), chance.choice(["", "CAD", "EUR"])
    return chance.choice(
        [
            Repair(
                stick, part, chance.choice(["repair", "replace"]), when, 1, 9, None, "é", currency
            ),
            ReportedFailure(stick, part, when, fixed=chance.random() < 0.5),
            Played(stick, chance.uniform(1, 30), when),
            WeeklyUse(stick, 3, day),
            Note(stick, "Rattles", day),
            InstrumentFacts(stick, name=chance.choice(["Ada", *NAMES])),
            InstrumentFacts(stick, earlier_hours=40.0, retired=chance.random() < 0.5),
            InstrumentFacts(stick, generation="4gw"),
            LifeTable("lab.csv", (Life(50.0, True, component=part, instrument=stick),)),
            Review(target, "dismiss"),
            Review(target, "confirm", part),
            Review(target, "reassign", part),
        ]
    )


@pytest.mark.parametrize("seed", range(4))
def test_cached_and_fresh_answers_are_equal_through_edits(seed, store, logs, move_to, derived):
    chance = random.Random(seed)
    logs += [ScriptedLog(NAMES[0], log="wiped"), ScriptedLog(NAMES[1], "", "", origin="listen")]
    fresh, made = derive_history(store.evidence()), []
    for _ in range(40):
        step = chance.random()
        if step < 0.25:
            trouble = fault(chance.choice(FAULTS), 0.5, chance.choice([None, 0.5, 60]))
            log = chance.choice(logs).play(1, trouble, full_mah=chance.choice([0, 1900]))
            log.now += timedelta(hours=chance.randrange(100))
            (log.sync() if chance.random() < 0.7 else log).save(store)
        elif step < 0.35:
            move_to(chance.choice(ZONES))
        elif step < 0.5 and made:
            entry = chance.choice(made)
            content = chance.choice([entry.content, an_entry(chance, fresh)])
            store.revise(entry.id, content, undone=chance.random() < 0.5)
        else:
            made += store.add_entries([an_entry(chance, fresh)])
        evidence = store.evidence()
        fresh = derive_history(evidence)
        # As text, 1 differs from 1.0, and one moment from itself in another zone.
        assert repr(history_of(evidence)) == repr(fresh)
        derived()
        assert repr(history_of(evidence)) == repr(fresh)
        assert derived() == []


def test_a_sync_a_repair_or_a_review_derives_only_its_own_stick(store, logs, derived):
    first = read_history(store.path)
    assert derived() == list(NAMES)
    assert read_history(store.path) == first
    assert derived() == []

    logs[0].play(1).sync().save(store)
    assert read_history(store.path).instruments[0].use_hours == pytest.approx(3)
    assert derived() == [NAMES[0]]

    store.add_entries([Repair(NAMES[1], "imu", "replace", date(2026, 2, 1))])
    assert read_history(store.path).failures[1].closed_by == "repair"
    assert derived() == [NAMES[1]]

    store.add_entries([Review(first.failures[2].id, "dismiss")])
    assert read_history(store.path).failures[2].status == "dismissed"
    assert derived() == [NAMES[2]]


def test_a_guess_grows_when_another_stick_is_synced_later(store, logs, derived):
    guess = WeeklyUse("TStick_900", 7, date(2026, 1, 1))
    (entry,) = store.add_entries([guess])
    logs[0].now = entry.made + timedelta(days=400)
    hours = []
    for _ in range(2):
        logs[0].now += timedelta(days=10)
        logs[0].sync().save(store)
        derived()
        hours.append(read_history(store.path).instruments[-1].guessed_hours)
    assert hours[1] - hours[0] == pytest.approx(10, abs=1.01)
    assert derived() == [NAMES[0], "TStick_900"]


def test_zones_of_one_name_with_other_rules_are_told_apart(store, logs, move_to):
    store.add_entries([ReportedFailure(NAMES[0], "button", date(2026, 2, 1))])
    midnights = []
    for zone in ZONES[1:3]:
        move_to(zone)
        (failure,) = (one for one in read_history(store.path).failures if one.component == "button")
        midnights.append(failure.when.earliest.astimezone(UTC).hour)
    assert midnights == [5, 4]


def test_logs_that_differ_only_in_a_record_s_bytes_are_told_apart(tmp_path):
    for name in ("imu_absent", "fsr_short"):
        log = ScriptedLog().play(2, fault(name, 1)).sync()
        with Store.open(tmp_path / name) as store:
            log.save(store)
        assert read_history(store.path).failures[0].symptom == name
        assert history_of(Evidence([log.log])).failures[0].symptom == name


def test_a_copy_of_a_store_is_not_derived_again(store, logs, derived, tmp_path):
    read_history(store.path)
    with Store.open(tmp_path / "copy.sqlite") as copy:
        copy.merge(store)
    derived()
    assert read_history(copy.path) == derive_history(read_evidence(store.path))
    assert derived() == []
