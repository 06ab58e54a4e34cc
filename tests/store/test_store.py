import sqlite3
import struct
from binascii import crc32
from contextlib import closing
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta, timezone

import pytest

from tests.history.scripted_log import ScriptedLog
from tstick.domain.entries import Note, Repair
from tstick.domain.events import FaultEnd, Heartbeat, Stamp, encode
from tstick.domain.evidence import Evidence, LogSource, Sighting
from tstick.errors import TStickError
from tstick.store import Store, read_evidence

SOURCE = LogSource("aabbccddeeff", "0102030405060708", "TStick_501", "5gw-trill", "5gw")
REPAIR = Repair("aabbccddeeff", "imu", "replace", date(2026, 3, 14), 1.0, 20.0)


def beat(seq):
    return Heartbeat(Stamp(seq, 1, seq * 1000, seq, seq), shakes=seq)


def beats(*seqs):
    return [encode(beat(seq)) for seq in seqs]


def with_byte(raw, offset, value):
    body = raw[:offset] + bytes([value]) + raw[offset + 1 : -4]
    return body + struct.pack("<I", crc32(body))


@pytest.fixture
def store(store_path):
    with Store.open(store_path) as opened:
        yield opened


@pytest.fixture
def other(tmp_path):
    with Store.open(tmp_path / "other.sqlite") as opened:
        yield opened


def test_reading_a_missing_store_creates_nothing(tmp_path):
    assert read_evidence(tmp_path / "new" / "store.sqlite") == Evidence()
    assert not (tmp_path / "new").exists()


def test_a_repeated_batch_adds_only_what_is_new_and_never_moves_the_place_back(store):
    assert store.next_seq(SOURCE) == 0
    assert store.add_records(SOURCE, beats(2, 3), 4) == 2
    assert store.add_records(SOURCE, beats(0, 1, 2), 3) == 2

    assert store.next_seq(SOURCE) == 4
    assert store.evidence().logs[0].events == [beat(seq) for seq in range(4)]


def test_a_damaged_record_keeps_its_whole_batch_out(store):
    with pytest.raises(TStickError, match="damaged"):
        store.add_records(SOURCE, [*beats(0), beats(1)[0][:-1] + b"?"], 2)

    assert (store.next_seq(SOURCE), store.evidence()) == (0, Evidence())


def test_a_wiped_stick_starts_a_second_log_and_keeps_the_first(store):
    wiped = replace(SOURCE, log_id="00" * 8)
    store.add_records(SOURCE, beats(0, 1), 2)
    store.add_records(wiped, beats(0), 1)

    logs = store.evidence().logs
    assert [(log.source, len(log.events)) for log in logs] == [(SOURCE, 2), (wiped, 1)]


def test_records_of_a_newer_firmware_are_kept_and_counted_but_not_read(store, other):
    fault = encode(FaultEnd(Stamp(3, 1, 0, 0, 0), "imu_absent"))
    new_version, new_kind = with_byte(beats(1)[0], 1, 99), with_byte(beats(2)[0], 2, 99)
    other.add_records(SOURCE, [*beats(0, 4), new_version, new_kind, with_byte(fault, 25, 250)], 5)

    assert store.merge(other).records == 5
    (log,) = store.evidence().logs
    assert (list(log.events), log.unreadable_records) == ([beat(0), beat(4)], 3)


def test_events_can_be_indexed_and_sliced_like_a_list(store):
    store.add_records(SOURCE, beats(0, 1, 2), 3)
    events = store.evidence().logs[0].events

    assert (events[-1], events[1:], events[::-1][0]) == (beat(2), [beat(1), beat(2)], beat(2))
    with pytest.raises(IndexError):
        events[3]


def test_sightings_come_back_oldest_first_whatever_their_time_zone(store):
    early = Sighting(datetime(2026, 3, 14, 23, tzinfo=timezone(timedelta(hours=9))), 1, 5)
    late = Sighting(datetime(2026, 3, 14, 15, tzinfo=UTC), 2, 5)
    for sighting in (late, early, late):
        store.add_sighting(SOURCE, sighting)

    assert store.evidence().logs[0].sightings == (early, late)


def test_a_corrected_entry_keeps_its_id_its_place_and_its_past(store):
    first, second = store.add_entries([REPAIR, Note("x", "rattles")])
    store.revise(first.id, replace(REPAIR, cost=2.0))

    assert [entry.id for entry in store.entries()] == [first.id, second.id]
    assert [state.content.cost for state in store.revisions()[first.id]] == [20.0, 2.0]


def test_a_correction_holds_when_the_entry_came_from_a_clock_that_runs_ahead(store):
    (entry,) = store.add_entries([REPAIR])
    store._connection.execute("UPDATE revisions SET made_at = '2099-01-01T00:00:00.000000+00:00'")
    store.revise(entry.id, REPAIR, undone=True)

    assert store.entries() == ()


def test_two_stores_agree_once_each_has_merged_the_other(store, other):
    store.add_records(SOURCE, beats(0, 1), 2)
    kept, withdrawn = store.add_entries([REPAIR, Note("x", "rattles")])
    other.merge(store)
    other.add_records(replace(SOURCE, name="Blue"), beats(1, 2), 3)
    other.revise(withdrawn.id, withdrawn.content, undone=True)
    store.revise(kept.id, replace(REPAIR, cost=2.0))

    store.merge(other)
    other.merge(store)

    assert store.evidence() == other.evidence()
    assert [entry.content.cost for entry in store.entries()] == [2.0]
    assert (store.next_seq(SOURCE), store.sources()[0].name) == (3, "Blue")


def test_stores_that_disagree_about_a_record_are_not_merged(store, other):
    store.add_records(SOURCE, beats(1), 2)
    other.add_records(SOURCE, [*beats(0), encode(beat(1)._replace(jabs=9))], 2)

    with pytest.raises(TStickError, match="disagree about record 1 of TStick_501"):
        store.merge(other)
    assert store.evidence().logs[0].events == [beat(1)]


@pytest.mark.parametrize("size", [0, 20, 255])
def test_a_record_whose_size_was_damaged_on_disk_hides_no_other(store_path, size):
    log = ScriptedLog().play(1)
    with Store.open(store_path) as store:
        log.save(store)
    with closing(sqlite3.connect(store_path)) as connection, connection:
        damaged = bytes([size]) + encode(log.events[3])[1:]
        connection.execute("UPDATE records SET raw = ? WHERE seq = 3", (damaged,))
    (read,) = read_evidence(store_path).logs
    assert list(read.events) == log.events[:3] + log.events[4:]
    assert read.unreadable_records == 1
