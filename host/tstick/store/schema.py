"""The tables, as the steps that build them. A store's version is the number of steps taken.

Never edit a step that has been released: append one, and freeze a sample of the new version in
tests/store/frozen/. A new kind of entry, or a new field in one, needs a step too, even an empty
one, so that older releases refuse the store.
"""

APPLICATION_ID = int.from_bytes(b"TStk")

STEPS: tuple[tuple[str, ...], ...] = (
    (
        """CREATE TABLE logs (
            id INTEGER PRIMARY KEY,
            chip_id TEXT NOT NULL,
            log_id TEXT NOT NULL,
            name TEXT NOT NULL,
            board TEXT NOT NULL,
            generation TEXT NOT NULL,
            origin TEXT NOT NULL,
            first_seen_at TEXT NOT NULL,
            described_at TEXT NOT NULL,
            next_seq INTEGER NOT NULL DEFAULT 0,
            UNIQUE (chip_id, log_id)
        )""",
        """CREATE TABLE records (
            log INTEGER NOT NULL REFERENCES logs,
            seq INTEGER NOT NULL,
            raw BLOB NOT NULL,
            PRIMARY KEY (log, seq)
        ) WITHOUT ROWID""",
        """CREATE TABLE sightings (
            log INTEGER NOT NULL REFERENCES logs,
            seen_at TEXT NOT NULL,
            run INTEGER NOT NULL,
            uptime_ms INTEGER NOT NULL,
            PRIMARY KEY (log, seen_at, run, uptime_ms)
        ) WITHOUT ROWID""",
        """CREATE TABLE revisions (
            entry_id TEXT NOT NULL,
            made_at TEXT NOT NULL,
            kind TEXT NOT NULL,
            content TEXT NOT NULL,
            undone INTEGER NOT NULL,
            imported_from TEXT NOT NULL,
            PRIMARY KEY (made_at, entry_id, undone)
        )""",
    ),
    (),  # Entries of the kinds `played` and `guess`, a repair's `currency`, a failure's fix.
)
