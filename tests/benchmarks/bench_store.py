"""What a record costs on disk, in memory and in time, for a fleet of 30 with made-up heartbeats."""

import tempfile
import time
import tracemalloc
from pathlib import Path

from tests.benchmarks.figure import Figure
from tstick.domain.events import Heartbeat, Stamp, encode
from tstick.domain.evidence import LogSource
from tstick.store import Store, read_evidence

STICKS = 30


def fill(path, records):
    batch = [
        encode(Heartbeat(Stamp(seq, seq // 24, seq % 24 * 300_000, seq * 300, seq * 300), seq))
        for seq in range(records // STICKS)
    ]
    with Store.open(path) as store:
        for stick in range(STICKS):
            store.add_records(LogSource(f"{stick:012x}", "00" * 8, str(stick)), batch, len(batch))


def cpu_seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def measure(folder, records):
    path = Path(folder, f"{records}.sqlite")
    fill(path, records)
    reading = min(cpu_seconds(lambda: read_evidence(path)) for _ in range(3))
    tracemalloc.start()
    evidence = read_evidence(path)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    decoding = cpu_seconds(lambda: sum(1 for log in evidence.logs for _ in log.events))
    at = f"{records:,} records"
    yield Figure(f"{at}: size on disk", path.stat().st_size / records, "bytes a record")
    yield Figure(f"{at}: peak memory to read", peak_bytes / records, "bytes a record", at_most=100)
    yield Figure(f"{at}: time to read", reading / decoding, "of the time to decode", at_most=1)
    yield Figure(f"{at}: time to read and decode", reading + decoding, "s")


def figures():
    with tempfile.TemporaryDirectory() as folder:
        for records in (200_000, 2_000_000):
            yield from measure(folder, records)
