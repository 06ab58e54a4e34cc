"""A command's time against a baseline's, as the cache of derived history finds it."""

import os
from datetime import date
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from unittest.mock import patch

from tests.benchmarks.child_process import cost_of
from tstick.domain.entries import Repair
from tstick.store import Store

ROUNDS = 7
COLD, WARM, EDITED = "cold cache", "warm cache", "one stick changed"


def ratios_by_state(store_path, command, baseline):
    """Median ratios of CPU time, on one thread. Each round adds a repair to the store."""
    ratios = {COLD: [], WARM: [], EDITED: []}
    with TemporaryDirectory() as folder:
        for turn in range(ROUNDS):
            cache = str(Path(folder, str(turn)))
            with patch.dict(os.environ, TSTICK_CACHE=cache, OPENBLAS_NUM_THREADS="1"):
                for state, found in ratios.items():
                    if state == EDITED:
                        _repair(store_path, date(2026, 3, 1 + turn))
                    # A shared machine changes speed by the second, so each has its own baseline.
                    found.append(cost_of(*command).cpu_seconds / cost_of(*baseline).cpu_seconds)
    return {state: median(found) for state, found in ratios.items()}


def _repair(store_path, day):
    with Store.open(store_path) as store:
        store.add_entries([Repair(store.sources()[0].chip_id, "button", "preventive", day)])
