"""What must not lose anything: upgrades, other commands, a full disk and a kill."""

import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from threading import Barrier

import pytest

from tests.store.test_store import REPAIR, SOURCE, beat, beats
from tstick.errors import TStickError
from tstick.store import Store, database, read_evidence, schema

BATCH = 500
WRITER = f"""
import sys
from tstick.domain.events import Heartbeat, Stamp, encode
from tstick.domain.evidence import LogSource
from tstick.errors import TStickError
from tstick.store import Store

source = {SOURCE!r}
if limit_bytes := int(sys.argv[2]):
    import resource
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit_bytes, limit_bytes))
try:
    with Store.open(sys.argv[1]) as store:
        while True:
            seqs = range(store.next_seq(source), store.next_seq(source) + {BATCH})
            batch = [encode(Heartbeat(Stamp(seq, 1, 0, 0, 0))) for seq in seqs]
            with store.transaction():
                store.add_records(source, batch, seqs.stop)
                print("writing", flush=True)
            print(seqs.stop, flush=True)
except TStickError as error:
    print(error)
"""


def start_writer(path, limit_bytes=0):
    command = [sys.executable, "-c", WRITER, str(path), str(limit_bytes)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


def sql(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement).fetchall()


def assert_whole_batches(path, printed):
    acknowledged = max(int(line) for line in printed if line.strip().isdigit())
    with Store.open(path) as store:
        seqs = [event.at.seq for event in store.evidence().logs[0].events]
        assert seqs == list(range(store.next_seq(SOURCE)))
    assert len(seqs) in (acknowledged, acknowledged + BATCH)
    assert sql(path, "PRAGMA integrity_check") == [("ok",)]


@pytest.fixture
def filled(store_path):
    with Store.open(store_path) as store:
        store.add_records(SOURCE, beats(0, 1), 2)
        store.add_entries([REPAIR])
        return store.evidence()


def test_a_kill_in_mid_write_loses_no_acknowledged_batch_and_leaves_no_half(store_path):
    for lines in (3, 5, 4):
        with start_writer(store_path) as writer:
            printed = [writer.stdout.readline() for _ in range(lines)]
            writer.kill()
            printed += writer.stdout.readlines()
        assert_whole_batches(store_path, printed)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on a file's size")
def test_a_write_that_the_system_refuses_gets_a_message_and_loses_nothing(store_path):
    with start_writer(store_path, limit_bytes=300_000) as writer:
        printed = writer.stdout.readlines()

    assert "What it held is safe" in printed[-1]
    assert_whole_batches(store_path, printed)


def test_a_full_disk_is_named_and_the_batch_goes_in_once_there_is_room(store_path, filled):
    batch = beats(*range(2, 2000))
    with Store.open(store_path) as store:
        store._connection.execute("PRAGMA max_page_count = 12")
        with pytest.raises(TStickError, match="disk is full"):
            store.add_records(SOURCE, batch, 2000)
        assert (store.evidence(), store.next_seq(SOURCE)) == (filled, 2)

    with Store.open(store_path) as store:
        assert store.add_records(SOURCE, batch, 2000) == 1998


def test_commands_that_create_and_fill_one_store_together_lose_and_double_nothing(store_path):
    commands, start = 6, Barrier(6)

    def command(_):
        start.wait()
        with Store.open(store_path) as store:
            store.add_entries([REPAIR])
            return sum(store.add_records(SOURCE, beats(n, n + 1), n + 2) for n in range(9))

    with ThreadPoolExecutor(commands) as pool:
        assert sum(pool.map(command, range(commands))) == 10
    evidence = read_evidence(store_path)
    assert evidence.logs[0].events == [beat(seq) for seq in range(10)]
    assert len(evidence.entries) == commands


def test_a_reader_neither_waits_for_a_writer_nor_sees_half_its_work(
    store_path, filled, monkeypatch
):
    monkeypatch.setattr(database, "BUSY_TIMEOUT_S", 0.01)
    with Store.open(store_path) as writer, writer.transaction():
        writer.add_records(SOURCE, beats(2), 3)

        assert read_evidence(store_path) == filled
        with Store.open(store_path) as second, pytest.raises(TStickError, match="another program"):
            second.add_entries([REPAIR])


def test_a_copy_of_a_store_in_use_has_its_latest_writes(store_path):
    with Store.open(store_path) as store:
        store.add_records(SOURCE, beats(0), 1)
        with Store.open_copy(store_path) as copy:
            assert copy.evidence().logs[0].events == [beat(0)]


def test_a_store_that_cannot_be_written_can_be_read(store_path, filled, monkeypatch):
    monkeypatch.setattr(database.os, "access", lambda *_: False)

    assert read_evidence(store_path) == filled


def test_an_upgrade_backs_the_old_store_up_first(store_path, filled, monkeypatch):
    released = schema.STEPS
    monkeypatch.setattr(schema, "STEPS", (*released, ("DELETE FROM records",)))
    assert len(read_evidence(store_path).logs[0].events) == 0

    monkeypatch.setattr(schema, "STEPS", released)
    (backup,) = store_path.parent.glob("*.backup")
    assert read_evidence(backup) == filled


def test_an_upgrade_that_fails_leaves_the_store_as_it_was(store_path, filled, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(schema, "STEPS", (*schema.STEPS, ("DELETE FROM records", "NONSENSE")))
        with pytest.raises(sqlite3.OperationalError):
            Store.open(store_path)

    assert read_evidence(store_path) == filled


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: sql(path, "PRAGMA user_version = 99"), "newer tstick"),
        (lambda path: sql(path, "PRAGMA application_id = 7"), "another program's database"),
        (lambda path: path.write_text("hours,failed\n" * 99, "utf-8"), "not a tstick store"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "damaged"),
    ],
)
@pytest.mark.usefixtures("filled")
def test_a_file_that_is_not_a_store_of_ours_is_refused_untouched(
    tstick, store_path, spoil, message
):
    spoil(store_path)
    before = store_path.read_bytes()

    assert message in tstick("status", fails=True).output
    assert message in tstick("instrument", "501", "--add", fails=True).output
    assert store_path.read_bytes() == before


def test_a_store_may_have_any_name(tmp_path):
    path = Path(tmp_path, "été #1 100%", "a b.sqlite")
    with Store.open(path) as store:
        entries = store.add_entries([REPAIR])
    with Store.open_copy(path) as copy:
        assert list(copy.entries()) == entries
