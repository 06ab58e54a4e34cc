"""Copying a stick's new records into the store."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime

from tstick.device.client import Client, Hello, RefusedError, connect
from tstick.domain.evidence import LogSource, Sighting
from tstick.errors import TStickError
from tstick.store import Store

Progress = Callable[[int, int], None]
"""Told how many sequence numbers are done, and out of how many."""

_LOG_PROBLEMS = {
    "full": "cannot add to its log because its flash is full. Remove your own files from it.",
    "damaged": "cannot add to its log because its flash is damaged. Restart it; if this message "
    "returns, run `tstick flash --erase`.",
    "newer": "holds a log that was written by newer firmware. Update tstick-reliability and "
    "run `tstick flash`.",
}


@dataclass(frozen=True)
class SyncResult:
    """What a finished sync found. `warnings` are sentences about the logging itself."""

    hello: Hello
    source: LogSource
    new_records: int
    warnings: tuple[str, ...] = ()


def _now() -> datetime:
    return datetime.now(UTC)


def sync(
    client: Client,
    store: Store,
    progress: Progress | None = None,
    now: Callable[[], datetime] = _now,
) -> SyncResult:
    """Pull all that the store lacks. Each batch is stored with its place, so any break is safe."""
    hello = client.hello()
    if not hello.log_id:
        raise TStickError(_log_problem(hello))
    source = LogSource(hello.chip_id, hello.log_id, hello.name, hello.board, hello.generation)
    store.add_sighting(source, Sighting(now(), hello.run, hello.uptime_ms))
    first = seq = store.next_seq(source)
    new_records = 0
    while seq < hello.next_seq:
        batch, next_seq = client.read(hello.log_id, seq)
        if next_seq <= seq:
            raise TStickError(f"{hello.name} gave fewer records than it announced. Sync it again.")
        new_records += store.add_records(source, batch, next_seq)
        seq = next_seq
        if progress:
            progress(min(seq, hello.next_seq) - first, hello.next_seq - first)
    warnings = _warnings(hello, first) + _sync_signals(client, store, hello, source)
    return SyncResult(hello, source, new_records, warnings)


def _sync_signals(client: Client, store: Store, hello: Hello, source: LogSource) -> tuple[str, ...]:
    """Pull the flight recorder's records. They come last, and no figure needs them."""
    end_seq, seq = hello.extras.get("signals_seq"), store.next_signals_seq(source)
    while isinstance(end_seq, int) and seq < end_seq:
        try:
            batch, seq = client.read(hello.log_id, seq)
        except RefusedError as error:
            return (f"{hello.name}'s log is synced, but not all of its recorded signals. {error}",)
        if not batch:
            break
        store.add_records(source, batch, 0)
    return ()


def sync_port(
    port: str,
    store: Store,
    progress: Progress | None = None,
    now: Callable[[], datetime] = _now,
) -> SyncResult:
    """Sync the stick on a serial port or a pyserial URL."""
    with connect(port) as client:
        return sync(client, store, progress, now)


def _warnings(hello: Hello, stored_seq: int) -> tuple[str, ...]:
    found = []
    if hello.log_problem:
        found.append(_log_problem(hello))
    if hello.dropped:
        found.append(f"{hello.name} could not keep {hello.dropped} records of this run.")
    if stored_seq > hello.next_seq:
        found.append(
            f"{hello.name}'s log is shorter than the store's copy, as if an old image of its "
            f"flash had been put back. Its next {stored_seq - hello.next_seq} records would be "
            "passed over: run `tstick flash --erase` to start a new log."
        )
    if hello.extras.get("safe_mode"):
        found.append(f"{hello.name} is in safe mode and will not play. Run `tstick check`.")
    return tuple(found)


def _log_problem(hello: Hello) -> str:
    return f"{hello.name} {_LOG_PROBLEMS.get(hello.log_problem, _LOG_PROBLEMS['damaged'])}"
