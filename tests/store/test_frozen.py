"""Stores as each release wrote them. Never rewrite one: add another for a new version."""

import shutil
import sqlite3
from contextlib import closing
from datetime import UTC, date, datetime
from pathlib import Path

import pytest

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
from tstick.domain.events import (
    Battery,
    Boot,
    Crash,
    FaultEnd,
    FaultStart,
    Flapping,
    Heard,
    Heartbeat,
    Stamp,
)
from tstick.domain.evidence import LogSource, Sighting
from tstick.domain.lives import Life
from tstick.store import Store, read_evidence, schema

FROZEN = Path(__file__).parent / "frozen"

SOURCE = LogSource("0253494d0001", "0011223344556677", "TStick_901", "5gw-trill", "5gw")
SIGHTING = Sighting(datetime(2026, 3, 14, 20, 30, tzinfo=UTC), 2, 9000)
EVENTS = [
    Boot(Stamp(0, 1, 250, 0, 0), "none", 1, 2, 0, 255, "5gw-trill 0.1.0"),
    FaultStart(Stamp(1, 1, 60_400, 60, 58), "touch_stuck", 1, 2, 400, -7, b"\x03\x04"),
    FaultEnd(Stamp(2, 1, 70_500, 70, 68), "touch_stuck", 1, 2, 10_000),
    Flapping(Stamp(3, 1, 200_000, 200, 198), "imu_reset", 0, 9, 8, 700, 3100),
    Battery(Stamp(4, 1, 250_000, 250, 248), 3950, 81, -120, 1900, 2000, 1234, 24, 60),
    Heartbeat(Stamp(5, 1, 300_000, 300, 298), 11, 12, 13, 14, 4200, 201, 9, 3940, 80, 1),
    Crash(Stamp(6, 1, 310_000, 310, 308), "ValueError loop.py:42"),
    Boot(Stamp(7, 2, 250, 310, 308), "crash", 5, 12, 1, 80, "5gw-trill 0.1.0"),
    Heard(Stamp(8, 2, 5000, 315, 308), b"abcdefgh", 3, 77),
]
ENTRIES = {
    "e0000000001": ReportedFailure(SOURCE.chip_id, "button", date(2026, 3, 14), 0.05, "Coincé"),
    "e0000000002": Repair(SOURCE.chip_id, "button", "replace", SIGHTING.when, 0.5, 2.0, None, ""),
    "e0000000003": Review("e0000000001", "reassign", "connectors", "A broken wire"),
    "e0000000004": InstrumentFacts(SOURCE.chip_id, "Blue", "5gw", 120.0, False),
    "e0000000005": Note("TStick_902", "Rattles", date(2026, 1, 2)),
    "e0000000006": LifeTable("lives.csv", (Life(900.0, True, 2, 100.0, 800.0, "fsr", "A", "4gw"),)),
}
SINCE_VERSION_2 = {
    "e0000000011": Played("TStick_902", 2.5, date(2026, 2, 1), "Rehearsal"),
    "e0000000012": WeeklyUse("TStick_902", 4.0, date(2025, 9, 1), date(2025, 12, 31)),
    "e0000000013": Repair(
        "TStick_902", "fsr", "repair", date(2026, 2, 2), cost=9.0, currency="CAD"
    ),
}


@pytest.mark.parametrize("version", range(1, len(schema.STEPS) + 1))
def test_every_version_of_the_store_still_opens(version, store_path):
    shutil.copy(FROZEN / f"v{version}.store", store_path)

    evidence = read_evidence(store_path)

    (log,) = evidence.logs
    assert (log.source, list(log.events), log.sightings) == (SOURCE, EVENTS, (SIGHTING,))
    expected = ENTRIES | (SINCE_VERSION_2 if version >= 2 else {})
    # The sample also holds an earlier state of the repair, and an entry that was undone.
    assert {entry.id: entry.content for entry in evidence.entries} == expected


def test_the_first_version_is_backed_up_and_then_takes_a_diary(store_path):
    shutil.copy(FROZEN / "v1.store", store_path)

    with Store.open(store_path) as store:
        store.add_entries(SINCE_VERSION_2.values())

    contents = [entry.content for entry in read_evidence(store_path).entries]
    assert contents == [*ENTRIES.values(), *SINCE_VERSION_2.values()]
    (backup,) = store_path.parent.glob("*.v1-*.backup")
    with closing(sqlite3.connect(backup)) as connection:
        assert connection.execute("PRAGMA user_version").fetchone() == (1,)


def test_the_first_version_merges_into_a_store_of_today(tstick, store_path):
    tstick("import", FROZEN / "v1.store")

    assert read_evidence(store_path).logs[0].events == EVENTS
    assert [path.name for path in FROZEN.glob("v1*")] == ["v1.store"]
