"""The CPython fallback must log what the real MicroPython interpreter logs."""

import pytest

from tests.firmware.field import season
from tests.marks import needs_micropython
from tstick.domain.events import FaultStart

pytestmark = needs_micropython

FAULTS = [
    {"kind": "bus_down", "at_minute": 2, "seconds": 6},
    {"kind": "capsense_absent", "at_minute": 4, "seconds": 6},
    {"kind": "imu_absent", "at_minute": 6, "seconds": 6},
]


def faults_logged(board):
    played = season([{"minutes": 8, "faults": FAULTS}], board)
    # Times are left out: writing to a folder takes none, and writing to flash does.
    return [(one.fault, one.unit, one.reading) for one in played.of(FaultStart)]


# Between them these boards carry every motion and touch chip.
@pytest.mark.parametrize("board", ["4gw-lolin-capsense", "5gw-trill", "5gw-enchanti"])
def test_both_interpreters_log_the_injected_faults_alike(board, monkeypatch):
    real = faults_logged(board)
    monkeypatch.setenv("TSTICK_SIM", "cpython")
    fallback = faults_logged(board)
    assert [kind for kind, _, _ in fallback] == [fault["kind"] for fault in FAULTS]
    assert fallback == real
