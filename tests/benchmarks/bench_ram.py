"""The RAM of a 4GW without PSRAM, on the real image, with two OSC targets. See docs/emulator.md."""

import re
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.figure import Figure
from tests.virtual.emulator.bench import streaming_stick, why_not
from tstick.device.client import connect
from tstick.device.sync import sync
from tstick.files.boards import load_board
from tstick.store import Store

BOARD = load_board("4gw-tinypico-capsense")  # of the 4GWs, this takes the most memory
MINUTES = 30
STRIDE_S = 1

# It costs the firmware a little memory, and collects no garbage until the time is up.
_PROBE = b"""
import bluetooth, esp32, gc, machine, micropython, time
def probe(_):
    if time.ticks_ms() > %d or bluetooth.BLE().active():
        import tstick_firmware.log.thinning  # as a full log would, after months
        gc.collect()
        regions = esp32.idf_heap_info(esp32.HEAP_DATA)
        print("esp-idf:", sum(one[1] for one in regions), sum(one[3] for one in regions))
        micropython.mem_info()
        micropython.qstr_info()
machine.Timer(0).init(period=500, callback=probe)
""" % (MINUTES * 60_000)
_SAID = re.compile(
    rb"esp-idf: (\d+) (\d+)\s.*?used: (\d+), free: (\d+).*?free sz: (\d+).*?n_qstr=(\d+),", re.S
)
_NAMES_IN_SIX_POOLS = 1260  # the seventh would need 9 kB in one piece
_BLOCK_BYTES = 16
_PATIENCE_S = 300


def figures():
    if why_not():
        print(f"  Skipped: {why_not()}", file=sys.stderr)
        return
    with streaming_stick(BOARD, 2, {"boot.py": _PROBE}) as stick:
        stick.set_activity("play")
        for minute, kind in ((5, "imu_absent"), (10, "capsense_absent"), (15, "bus_down")):
            stick.inject(kind, at_minute=minute, seconds=10)
        stick.wait((MINUTES - 2) * 60, STRIDE_S)
        yield Figure("records synced while it plays", use_the_link(stick), at_least=10)
        sent = stick.relayed.total()
        stick.wait(MINUTES * 60 + 5 - stick.seconds(), STRIDE_S)
        free, fewest, used, spare, widest, names = next_probe(stick)
        yield Figure("bundles in the last minutes", stick.relayed.total() - sent, at_least=100)
        yield Figure("resets", stick.printed.count(b"rst:") - 1, at_most=0)
        yield Figure(f"free after {MINUTES} minutes", free + spare, "bytes", at_least=20_000)
        yield Figure("  ESP-IDF's", free, "bytes")
        yield Figure("    its fewest since boot", fewest, "bytes", at_least=4000)
        yield Figure("  Python's", spare, "bytes")
        yield Figure("    its widest gap", widest * _BLOCK_BYTES, "bytes")
        yield Figure("Python's heap in use", used, "bytes")
        yield Figure("  names", names, at_most=_NAMES_IN_SIX_POOLS)

        stick.set_activity("idle")
        stick.perform("double_tap", at_second=0.5)
        assert stick.wait_until(lambda: stick.printed.count(b"rst:") > 1, 5)
        free, _, _, spare, _, _ = next_probe(stick)
        yield Figure("ESP-IDF's free bytes with Bluetooth started", free, at_least=20_000)
        yield Figure("  Python's", spare, "bytes")


def use_the_link(stick):
    """A whole sync, then the commands that load a module. Returns how many records there were."""
    with tempfile.TemporaryDirectory() as folder, connect(stick.port, _PATIENCE_S) as client:
        with Store.open(Path(folder, "store.sqlite")) as store:
            sync(client, store)
        client.call("settings")
        client.call("live")
        return client.hello().next_seq


def next_probe(stick):
    start = len(stick.printed)
    assert stick.wait_until(lambda: _SAID.search(stick.printed, start), 15), stick.printed[start:]
    return map(int, _SAID.search(stick.printed, start).groups())
