"""The kept answers are those of a workbench that has just started."""

import shutil
import subprocess
import sys
from datetime import date

from tests.history.scripted_log import ScriptedLog, fault
from tests.web.visitor import Visitor
from tstick.domain.entries import Played
from tstick.store import Store
from tstick.web.snapshots import Snapshots

PAGES = ("/", "/stick?name=501", "/run?name=501&run=1", "/files/report")


def test_a_warm_page_is_a_fresh_one_after_each_kind_of_change(
    visitor, start, tstick, store_path, tmp_path
):
    log = ScriptedLog().play(2, fault("imu_absent", 1))

    def save(source=log):
        with Store.open(store_path) as store:
            source.save(store)

    def in_another_process():
        repair = ["repair", "501", "imu", "--hours", "3", "--cost", "80"]
        subprocess.run([sys.executable, "-m", "tstick", *repair], check=True, capture_output=True)

    changes = [
        lambda: save() or shutil.copy(store_path, tmp_path / "backup"),
        lambda: save(log.play(5, fault("fsr_short", 2))),
        lambda: save(log.sync()),
        in_another_process,
        lambda: tstick("entries", "correct", "last", "--cost", "900"),
        lambda: tstick("entries", "undo", "last"),
        lambda: shutil.copy(tmp_path / "backup", store_path),
    ]
    before = None
    for change in changes:
        change()
        fresh = Visitor(start())
        now = [visitor.get(path).words for path in PAGES]
        assert now == [fresh.get(path).words for path in PAGES]
        assert now != before
        before = now
    store_path.unlink()
    assert "Plug in a T-Stick to begin" in visitor.get("/").words


def test_an_unchanged_store_is_derived_once_and_is_not_kept_open(store_path):
    with Store.open(store_path) as store:
        store.add_entries([Played("TStick_501", 2, date(2025, 3, 1))])
    snapshots = Snapshots(store_path)
    assert snapshots.current().report is snapshots.current().report
    assert snapshots.version() == snapshots.current().version
    assert [path.name for path in store_path.parent.glob("store*")] == [store_path.name]


def test_looking_creates_no_store(visitor, store_path):
    assert {visitor.get(path).status for path in ("/", "/bench", "/files")} == {200}
    assert not store_path.exists()
