"""What can be put into a store and read from it."""

import os
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Self

from tstick.domain.entries import Content, Entry
from tstick.domain.evidence import Evidence, Log, LogSource, Sighting
from tstick.errors import TStickError
from tstick.store import database
from tstick.store.packed_events import PackedEvents
from tstick.store.revisions import KINDS, Revision, from_json, moment_text, to_json
from tstick_firmware.shared import records

_LOG_COLUMNS = "chip_id, log_id, name, board, generation, origin, first_seen_at, described_at"
_ADD_RECORD = "INSERT OR IGNORE INTO records VALUES (?, ?, ?)"
_ADD_SIGHTING = "INSERT OR IGNORE INTO sightings VALUES (?, ?, ?, ?)"
_ADD_REVISION = "INSERT OR IGNORE INTO revisions VALUES (?, ?, ?, ?, ?, ?)"


@dataclass(frozen=True)
class Merged:
    """What another store held that this one lacked."""

    records: int
    sightings: int
    revisions: int


class Store:
    """An open store. Every method is one transaction, and is on disk when it returns."""

    def __init__(self, connection: sqlite3.Connection, path: Path) -> None:
        self._connection = connection
        self.path = path

    @classmethod
    def open(cls, path: Path | str) -> Self:
        """Open the store at `path`, creating it if need be. Use it in a `with` statement."""
        return cls(database.open_file(Path(path)), Path(path))

    @classmethod
    def open_copy(cls, path: Path | str) -> Self:
        """Open a scratch copy, whose changes are discarded. A missing file gives an empty store."""
        return cls(database.open_copy(Path(path)), Path(path))

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.close()

    @contextmanager
    def transaction(self, *, write: bool = True) -> Iterator[None]:
        """Make several calls all or nothing, with no other command's changes between them."""
        with database.explained(self.path), database.transaction(self._connection, write=write):
            yield

    def next_seq(self, source: LogSource) -> int:
        """The sequence number at which the next sync of this log should begin."""
        with self.transaction(write=False):
            row = self._connection.execute(
                "SELECT next_seq FROM logs WHERE chip_id = ? AND log_id = ?",
                (source.chip_id, source.log_id),
            ).fetchone()
        return int(row[0]) if row else 0

    def next_signals_seq(self, source: LogSource) -> int:
        """The same for its flight recorder, whose records lie above the log's own."""
        with self.transaction(write=False):
            (last,) = self._connection.execute(
                "SELECT max(seq) FROM records WHERE log = "
                "(SELECT id FROM logs WHERE chip_id = ? AND log_id = ?)",
                (source.chip_id, source.log_id),
            ).fetchone()
        return max(records.SIGNALS_FROM, (last or 0) + 1)

    def add_records(self, source: LogSource, raw_records: Iterable[bytes], next_seq: int) -> int:
        """Store a batch together with the place to go on from. Returns how many were new."""
        batch = [bytes(raw) for raw in raw_records]
        if any(not raw or records.size_at(raw) != len(raw) for raw in batch):
            raise TStickError(f"A record from {source.name} is damaged. Sync it again.")
        with self.transaction():
            log = self._register(source)
            self._advance(log, next_seq)
            return self._insert(_ADD_RECORD, ((log, records.seq_at(raw), raw) for raw in batch))

    def add_sighting(self, source: LogSource, sighting: Sighting) -> None:
        """Tie a stick time to the calendar."""
        with self.transaction():
            row = (moment_text(sighting.when), sighting.run, sighting.uptime_ms)
            self._connection.execute(_ADD_SIGHTING, (self._register(source), *row))

    def add_entries(self, contents: Iterable[Content]) -> list[Entry]:
        """Make a new entry of each."""
        with self.transaction():
            return [self.revise(f"e{os.urandom(5).hex()}", content) for content in contents]

    def revise(
        self, entry_id: str, content: Content, *, undone: bool = False, imported_from: str = ""
    ) -> Entry:
        """Give an entry, new or old, its latest state. Its earlier states are kept."""
        with self.transaction():
            made_at = self._after("SELECT max(made_at) FROM revisions")
            row = (entry_id, made_at, KINDS[type(content)], to_json(content), undone, imported_from)
            self._connection.execute(_ADD_REVISION, row)
        return Entry(entry_id, content, datetime.fromisoformat(made_at))

    def revisions(self) -> dict[str, list[Revision]]:
        """Each entry's revisions, oldest first, by its ID, in the order the entries were made."""
        found: dict[str, list[Revision]] = {}
        with self.transaction(write=False):
            for entry_id, made_at, kind, text, undone, origin in self._connection.execute(
                "SELECT * FROM revisions ORDER BY made_at, entry_id, undone"
            ):
                moment, content = datetime.fromisoformat(made_at), from_json(kind, text)
                earlier = found.setdefault(entry_id, [])
                # Another laptop's import of the same row must not overrule a correction made here.
                imported = [one.content for one in earlier if one.imported_from]
                if not origin or imported[-1:] != [content]:
                    earlier.append(Revision(entry_id, moment, content, bool(undone), origin))
        return found

    def entries(self) -> tuple[Entry, ...]:
        """The entries in force, in the order made."""
        latest = (revisions[-1] for revisions in self.revisions().values())
        return tuple(one.entry for one in latest if not one.undone)

    def sources(self) -> list[LogSource]:
        """Whose logs the store holds, in the order first seen."""
        with self.transaction(write=False):
            rows = self._connection.execute(
                "SELECT chip_id, log_id, name, board, generation, origin FROM logs "
                "ORDER BY first_seen_at, chip_id, log_id"
            )
            return [LogSource(*row) for row in rows]

    def evidence(self) -> Evidence:
        """Everything in the store as of one moment."""
        with self.transaction(write=False):
            return Evidence(tuple(map(self._log, self.sources())), self.entries())

    def fingerprint(self) -> tuple[object, ...]:
        """A value that changes whenever the evidence does, and takes milliseconds to read.

        Records are only ever added, so beside their logs' rows their number stands for them.
        """
        queries = (
            "SELECT * FROM logs",
            "SELECT count(*) FROM records",
            "SELECT count(*), max(seen_at) FROM sightings",
            "SELECT made_at, entry_id, undone FROM revisions ORDER BY 1, 2, 3",
        )
        with self.transaction(write=False):
            return tuple(tuple(self._connection.execute(query)) for query in queries)

    def raw_records(self, source: LogSource, *, signals: bool = False) -> list[bytes]:
        """One log's records as they were written, in order; or else its flight recorder's."""
        side = ">=" if signals else "<"
        query = f"SELECT raw FROM records WHERE log = ? AND seq {side} ? ORDER BY seq"
        with self.transaction(write=False):
            log = self._row_of(source.chip_id, source.log_id)
            return [raw for (raw,) in self._connection.execute(query, (log, records.SIGNALS_FROM))]

    def merge(self, other: "Store") -> Merged:
        """Add everything in `other` that this store lacks."""
        theirs = other._connection
        new_records = new_sightings = 0
        with other.transaction(write=False), self.transaction():
            query = f"SELECT id, next_seq, {_LOG_COLUMNS} FROM logs"
            for their_log, next_seq, *description in theirs.execute(query).fetchall():
                log = self._merge_log(description)
                self._advance(log, next_seq)
                pair = (log, their_log)
                rows = theirs.execute("SELECT ?, seq, raw FROM records WHERE log = ?", pair)
                new_records += self._insert(_ADD_RECORD, self._vetted(rows, other.path))
                rows = theirs.execute(
                    "SELECT ?, seen_at, run, uptime_ms FROM sightings WHERE log = ?", pair
                )
                new_sightings += self._insert(_ADD_SIGHTING, rows)
            new_revisions = self._insert(_ADD_REVISION, theirs.execute("SELECT * FROM revisions"))
        return Merged(new_records, new_sightings, new_revisions)

    def _vetted(self, rows: sqlite3.Cursor, origin: Path) -> Iterator[tuple[int, int, bytes]]:
        for log, seq, raw in rows:
            if records.size_at(raw) != len(raw):
                raise TStickError(
                    f"{origin} holds a damaged record. Copy it from its laptop again."
                )
            ours = self._connection.execute(
                "SELECT raw FROM records WHERE log = ? AND seq = ?", (log, seq)
            ).fetchone()
            if ours is None:
                yield log, seq, raw
            elif ours[0] != raw:
                (name,) = self._connection.execute(
                    "SELECT name FROM logs WHERE id = ?", (log,)
                ).fetchone()
                raise TStickError(
                    f"{origin} and {self.path} disagree about record {seq} of {name}, so one of "
                    "them synced a copy of its flash. Keep the two stores apart."
                )

    def _register(self, source: LogSource) -> int:
        """The log's row, written only if it is new or its description has changed."""
        key = (source.chip_id, source.log_id)
        description = (source.name, source.board, source.generation)
        row = self._connection.execute(
            "SELECT id, name, board, generation FROM logs WHERE chip_id = ? AND log_id = ?", key
        ).fetchone()
        if row and row[1:] == description:
            return int(row[0])
        now = self._after("SELECT max(described_at) FROM logs")
        return self._merge_log([*key, *description, source.origin, now, now])

    def _merge_log(self, description: list[str]) -> int:
        self._connection.execute(
            f"INSERT INTO logs ({_LOG_COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?, ?) "
            "ON CONFLICT (chip_id, log_id) DO UPDATE SET name = excluded.name, "
            "board = excluded.board, generation = excluded.generation, "
            "described_at = excluded.described_at WHERE excluded.described_at > described_at",
            description,
        )
        chip_id, log_id, *_, first_seen_at, _ = description
        log = self._row_of(chip_id, log_id)
        self._connection.execute(
            "UPDATE logs SET first_seen_at = min(first_seen_at, ?) WHERE id = ?",
            (first_seen_at, log),
        )
        return log

    def _advance(self, log: int, next_seq: int) -> None:
        self._connection.execute(
            "UPDATE logs SET next_seq = max(next_seq, ?) WHERE id = ?", (next_seq, log)
        )

    def _after(self, latest_query: str) -> str:
        """Now, but never before what is stored: order must outlast a clock that was set back."""
        (latest,) = self._connection.execute(latest_query).fetchone()
        moment = datetime.now(UTC)
        if latest:
            moment = max(moment, datetime.fromisoformat(latest) + timedelta(microseconds=1))
        return moment_text(moment)

    def _insert(self, statement: str, rows: Iterable[tuple[object, ...]]) -> int:
        return self._connection.executemany(statement, rows).rowcount

    def _row_of(self, chip_id: str, log_id: str) -> int:
        query = "SELECT id FROM logs WHERE chip_id = ? AND log_id = ?"
        return int(self._connection.execute(query, (chip_id, log_id)).fetchone()[0])

    def _log(self, source: LogSource) -> Log:
        log = self._row_of(source.chip_id, source.log_id)
        events = self._events(log, source)
        rows = self._connection.execute(
            "SELECT seen_at, run, uptime_ms FROM sightings WHERE log = ? ORDER BY 1, 2, 3", (log,)
        )
        sightings = tuple(Sighting(datetime.fromisoformat(at), *rest) for at, *rest in rows)
        signals = self.raw_records(source, signals=True)
        return Log(source, events, sightings, events.unreadable, signals)

    def _events(self, log: int, source: LogSource) -> PackedEvents:
        # Fetching the rows one by one takes four times as long, and ORDER BY in a subquery twice.
        # The table is its own index, by log and sequence number, so the rows come in that order.
        count, data = self._connection.execute(
            "SELECT count(*), CAST(group_concat(raw, '') AS BLOB) FROM records "
            "WHERE log = ? AND seq < ?",
            (log, records.SIGNALS_FROM),
        ).fetchone()
        with suppress(ValueError):
            events = PackedEvents(data or b"")
            if len(events) + events.unreadable == count:
                return events
        # A size was damaged on the disk. The records after it are still good.
        rows = self.raw_records(source)
        events = PackedEvents(b"".join(raw for raw in rows if records.size_at(raw) == len(raw)))
        events.unreadable = count - len(events)
        return events


def read_evidence(path: Path | str) -> Evidence:
    """Everything in the store at `path`. A missing file holds nothing, and is not created."""
    with open_to_read(Path(path)) as store:
        return store.evidence()


def open_to_read(path: Path) -> Store:
    """Open a store that may be missing or on a read-only disk."""
    return Store.open(path) if database.is_writable(path) else Store.open_copy(path)
