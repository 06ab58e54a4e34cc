"""No allocation in a healthy pass, and a heap that stays small."""

import platform

import pytest

from tests.firmware.heap import hourly_bytes, run_locked
from tstick.virtual.interpreter import has_micropython

pytestmark = pytest.mark.skipif(
    not has_micropython() or platform.machine() != "x86_64",
    reason="needs the MicroPython interpreter with its x86-64 emitter",
)


@pytest.mark.parametrize(
    "board", ["5gw-trill", "5gw-enchanti", "5gw-rev4-trill", "4gw-tinypico-capsense"]
)
def test_healthy_passes_run_with_the_heap_locked(board):
    locked = run_locked(board, seconds=400, stride_s=0.5)
    assert locked["restarts"] == ["power_loss"]
    assert locked["passes"] > 700


def test_the_compiled_firmware_fits_160_kb_and_does_not_grow():
    levels = hourly_bytes("5gw-enchanti", hours=4, stride_s=30)
    assert 0 < min(levels) <= max(levels) <= 160_000
    assert levels[3] - levels[1] < 1000
