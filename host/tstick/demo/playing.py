"""Play the season, sync each stick over its port, enter the repairs, and report."""

import os
import shutil
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path

from tstick import api
from tstick.demo.script import FLEET, TERM_DAYS, TERMS, Stick, scenario_for
from tstick.device.sync import sync_port
from tstick.domain.entries import Repair
from tstick.domain.numbers import counted
from tstick.store import Store
from tstick.virtual.stick import serve

REPORT_NAME = "report.html"
STORE_NAME = "simulated.sqlite"


def run_demo(folder: Path, tell: Callable[[str], None]) -> api.Report:
    """Leave a report and its store in `folder`. `tell` hears of each stick as it finishes."""
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="tstick-demo-") as scratch:
        store_path = Path(scratch, STORE_NAME)
        play_season(store_path, tell)
        shutil.copyfile(store_path, folder / STORE_NAME)
        report = api.load_report(store_path)
    api.write_report(report, folder / REPORT_NAME)
    return report


def play_season(store_path: Path, tell: Callable[[str], None]) -> None:
    """Fill a new store. The sticks' flash files are left beside it."""
    Store.open(store_path).close()
    # Each virtual stick is a process of its own, so threads are enough to fill the cores.
    with ThreadPoolExecutor(min(len(FLEET), os.cpu_count() or 1) + 1) as pool:
        for line in pool.map(partial(_live_a_season, store_path, datetime.now(UTC)), FLEET):
            tell(line)


def flash_of(store_path: Path, name: str) -> Path:
    return store_path.with_name(f"{name}.flash")


def _live_a_season(store_path: Path, today: datetime, stick: Stick) -> str:
    flash = flash_of(store_path, stick.name)
    records = 0
    for term in range(1, TERMS + 1):
        term_end = today - timedelta(days=TERM_DAYS * (TERMS - term), hours=2)
        with serve(scenario_for(stick, term), flash) as virtual, Store.open(store_path) as store:
            synced = sync_port(virtual.port, store, now=partial(_given, term_end))
            records += synced.new_records
            when = term_end + timedelta(hours=1)
            store.add_entries(
                Repair(
                    synced.source.chip_id,
                    fix.component,
                    fix.action,
                    when,
                    fix.repair_hours,
                    fix.cost,
                )
                for mishap in stick.mishaps
                if mishap.term == term and (fix := mishap.fix)
            )
    return f"{stick.name} ({stick.board}): {counted(records, 'record')} in {TERMS} syncs"


def _given(moment: datetime) -> datetime:
    return moment
