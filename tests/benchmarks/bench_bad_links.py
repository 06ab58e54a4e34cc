"""500 seeded syncs through every kind of trouble, half on each link."""

from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.benchmarks.figure import Figure
from tests.device.troubled_syncs import troubled_syncs


def figures():
    mishaps = Counter()
    for kind, seeds in (("serial", range(250)), ("ble", range(250, 500))):
        with TemporaryDirectory() as folder:
            wrong, happened = troubled_syncs(kind, seeds, Path(folder) / "store.sqlite")
        mishaps += happened
        yield Figure(f"of {len(seeds)} syncs over {kind}, ended unlike the log", len(wrong), "", 0)
    for mishap, count in sorted(mishaps.items()):
        yield Figure(mishap, count, "times")
