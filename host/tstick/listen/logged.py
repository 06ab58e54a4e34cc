"""The stretches of time that `listen` has already put into a store."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from tstick.domain.events import HEARTBEAT_PREFIX, decode
from tstick.domain.evidence import Log
from tstick.listen.run import UNDATED
from tstick.store import Store
from tstick_firmware.shared import records

_TAIL = slice(HEARTBEAT_PREFIX[0] - records.CRC_BYTES, -records.CRC_BYTES)


class LoggedRun(NamedTuple):
    """Times are Unix times. `name` is in lower case, and each mark has its time."""

    name: str
    began_s: float
    ended_s: float
    marks: tuple[tuple[float, bytes], ...]
    dated: bool


def logged_runs(store: Store) -> list[LoggedRun]:
    """Every run that was listened to or replayed."""
    with store.transaction(write=False):
        logs = (log for log in store.evidence().logs if log.source.origin == "listen")
        return [run for log in logs for run in _runs(log, store.raw_records(log.source))]


def _runs(log: Log, raw_records: list[bytes]) -> Iterator[LoggedRun]:
    began = {one.run: one.when.timestamp() - one.uptime_ms / 1000 for one in log.sightings[::-1]}
    dated = not any(raw[: -records.CRC_BYTES].endswith(UNDATED) for raw in raw_records[:1])
    stamped = ((event.at, raw) for raw in raw_records if (event := decode(raw)))
    for number, group in groupby(stamped, key=lambda pair: pair[0].run):
        if number in began:
            timed = [(began[number] + at.uptime_ms / 1000, raw) for at, raw in group]
            beats = ((at_s, raw[_TAIL]) for at_s, raw in timed if raw[2] == records.HEARTBEAT)
            marks = tuple((at_s, mark) for at_s, mark in beats if mark)
            yield LoggedRun(log.source.name.casefold(), began[number], timed[-1][0], marks, dated)
