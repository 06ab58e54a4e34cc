"""The CPython fallback must log what the real MicroPython interpreter logs."""

import pytest

from tstick.device.sync import sync_port
from tstick.domain.events import FaultStart
from tstick.store import Store
from tstick.virtual.interpreter import has_micropython
from tstick.virtual.scenario import Scenario
from tstick.virtual.stick import serve

pytestmark = pytest.mark.skipif(not has_micropython(), reason="needs the MicroPython interpreter")

FAULTS = [
    {"kind": "bus_down", "at_minute": 2, "seconds": 6},
    {"kind": "capsense_absent", "at_minute": 4, "seconds": 6},
    {"kind": "imu_absent", "at_minute": 6, "seconds": 6},
]


def faults_logged(board, folder):
    folder.mkdir()
    scenario = Scenario(board=board, run=[{"minutes": 8, "faults": FAULTS}])
    with serve(scenario, folder / "flash") as stick, Store.open(folder / "store") as store:
        sync_port(stick.port, store)
        (log,) = store.evidence().logs
    # Times are left out: writing to a folder takes none, and writing to flash does.
    return [(one.fault, one.unit, one.reading) for one in log.events if isinstance(one, FaultStart)]


# Between them these boards carry every motion and touch chip.
@pytest.mark.parametrize("board", ["4gw-lolin-capsense", "5gw-trill", "5gw-enchanti"])
def test_both_interpreters_log_the_injected_faults_alike(board, tmp_path, monkeypatch):
    real = faults_logged(board, tmp_path / "micropython")
    monkeypatch.setenv("TSTICK_SIM", "cpython")
    fallback = faults_logged(board, tmp_path / "cpython")
    assert [kind for kind, _, _ in fallback] == [fault["kind"] for fault in FAULTS]
    assert fallback == real
