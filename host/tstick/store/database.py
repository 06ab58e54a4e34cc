"""Opening the SQLite file safely: whose it is, which version, and what its errors mean."""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from tstick.errors import TStickError
from tstick.store import schema

BUSY_TIMEOUT_S = 30.0
_SQLITE_MAGIC = b"SQLite format 3\0"

_UNWRITABLE = "cannot be opened for writing. Check its permissions, or name another with --store."
_MEANINGS = {
    sqlite3.SQLITE_BUSY: "is held by another program. Close that program and try again.",
    sqlite3.SQLITE_FULL: "cannot grow: the disk is full. What it held is safe. Free some space "
    "and run the command again.",
    sqlite3.SQLITE_IOERR: "could not be read or written. What it held is safe. Check that the "
    "disk is connected and not full, and run the command again.",
    sqlite3.SQLITE_READONLY: _UNWRITABLE,
    sqlite3.SQLITE_CANTOPEN: _UNWRITABLE,
    sqlite3.SQLITE_NOTADB: "is not a tstick store. Check --store and TSTICK_STORE.",
    sqlite3.SQLITE_CORRUPT: "is damaged. Keep it, go on from a backup or a new store, and sync "
    "again: the sticks still hold their logs.",
}


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn the SQLite errors that a person can cure into messages."""
    try:
        yield
    except sqlite3.Error as error:
        meaning = _MEANINGS.get(_primary_code(error))
        if meaning is None:
            raise
        raise TStickError(f"{path} {meaning}") from error


@contextmanager
def transaction(connection: sqlite3.Connection, *, write: bool) -> Iterator[None]:
    """All or nothing. Inside another transaction, this is part of it."""
    if connection.in_transaction:
        yield
        return
    # A writer locks at once: SQLite does not wait for a lock that is upgraded halfway.
    connection.execute("BEGIN IMMEDIATE" if write else "BEGIN")
    try:
        yield
        connection.commit()
    except BaseException:
        connection.rollback()
        raise


def open_file(path: Path) -> sqlite3.Connection:
    """Connect to the store at `path`, creating or upgrading it as needed."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with explained(path), _closed_on_error(_connect(path)) as connection:
        version = _version(connection, path)
        _use_write_ahead_log(connection)
        connection.execute("PRAGMA synchronous = FULL")
        if version < len(schema.STEPS):
            _upgrade(connection, path, back_up=True)
    return connection


def open_copy(path: Path) -> sqlite3.Connection:
    """Connect to an up-to-date scratch copy of the store at `path`, which is left untouched."""
    with explained(path), _closed_on_error(_connect("")) as copy:
        if path.exists():
            # Reading a closed store as immutable works on a read-only disk and leaves no -shm file.
            in_use = Path(f"{path.resolve()}-wal").exists()
            access = "mode=ro" if in_use else "immutable=1"
            with closing(_connect(f"{path.resolve().as_uri()}?{access}", uri=True)) as original:
                _version(original, path)
                original.backup(copy)
        _upgrade(copy, path, back_up=False)
    return copy


def is_sqlite(path: Path) -> bool:
    """Whether `path` is an SQLite file of any program."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(_SQLITE_MAGIC)) == _SQLITE_MAGIC


def is_writable(path: Path) -> bool:
    """Whether `path` exists and SQLite may keep its write-ahead log beside it."""
    return os.access(path, os.W_OK) and os.access(path.resolve().parent, os.W_OK)


def _connect(target: Path | str, *, uri: bool = False) -> sqlite3.Connection:
    return sqlite3.connect(target, timeout=BUSY_TIMEOUT_S, isolation_level=None, uri=uri)


@contextmanager
def _closed_on_error(connection: sqlite3.Connection) -> Iterator[sqlite3.Connection]:
    try:
        yield connection
    except BaseException:
        connection.close()
        raise


def _primary_code(error: sqlite3.Error) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def _version(connection: sqlite3.Connection, path: Path) -> int:
    owner, version, tables = connection.execute(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master) "
        "FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if owner != schema.APPLICATION_ID and (owner or tables):
        raise TStickError(f"{path} is another program's database, not a tstick store.")
    if version > len(schema.STEPS):
        raise TStickError(
            f"{path} was written by a newer tstick (store version {version}; this release reads "
            f"up to {len(schema.STEPS)}) and has been left as it is. Upgrade tstick-reliability."
        )
    return int(version)


def _use_write_ahead_log(connection: sqlite3.Connection) -> None:
    # When two commands create a store together, SQLite fails this switch instead of waiting.
    deadline = time.monotonic() + BUSY_TIMEOUT_S
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if _primary_code(error) != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.01)


def _upgrade(connection: sqlite3.Connection, path: Path, *, back_up: bool) -> None:
    with transaction(connection, write=True):
        # Read under the lock: another command may have upgraded the store meanwhile.
        version = _version(connection, path)
        if back_up and 0 < version < len(schema.STEPS):
            _back_up(path, version)
        for step in schema.STEPS[version:]:
            for statement in step:
                connection.execute(statement)
        connection.execute(f"PRAGMA application_id = {schema.APPLICATION_ID}")
        connection.execute(f"PRAGMA user_version = {len(schema.STEPS)}")


def _back_up(path: Path, version: int) -> None:
    backup = Path(f"{path}.v{version}-{time.strftime('%Y%m%d-%H%M%S')}.backup")
    partial = backup.with_suffix(".partial")
    try:
        with closing(_connect(path)) as original, closing(_connect(partial)) as copy:
            original.backup(copy)
        partial.replace(backup)
    finally:
        partial.unlink(missing_ok=True)
