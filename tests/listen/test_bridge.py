"""`tstick listen --libmapper`. Whatever multicasts does so in a network namespace of its own."""

import sys
from importlib.util import find_spec

import pytest

from tests.listen.mapped_peer import can_isolate, run_isolated


@pytest.mark.skipif(not find_spec("libmapper"), reason="libmapper is not installed")
def test_a_peer_maps_a_virtual_sticks_squeeze_by_its_stock_name(tmp_path):
    if not can_isolate():
        pytest.skip("no network namespace can be made here")
    got = run_isolated(tmp_path, seconds=1)
    assert (got["device"], got["exit"]) == ("TStick_501.1", 0)
    assert {"raw/accel", "raw/mag", "instrument/shake", "instrument/double_tap"} < {*got["signals"]}
    assert 0 <= min(got["squeezes"]) < max(got["squeezes"]) <= 1


def test_a_missing_package_is_explained(tstick, monkeypatch, store_path):
    monkeypatch.setitem(sys.modules, "libmapper", None)
    output = tstick("listen", "--bind", "0", "--libmapper", fails=True).output
    assert "tstick-reliability[libmapper]" in output
    assert not store_path.exists()
