"""The compiled firmware's heap on the 64-bit interpreter, streaming OSC for 100 simulated hours."""

from tests.benchmarks.figure import Figure
from tests.firmware.field import BOARDS
from tests.firmware.heap import hourly_bytes, run_locked


def figures():
    for board in ("5gw-trill", "5gw-enchanti", "4gw-tinypico-capsense"):
        *playing, bluetooth = hourly_bytes(board, hours=100, stride_s=20)
        yield Figure(f"{board}: most in use while playing", max(playing), "bytes", at_most=160_000)
        yield Figure(f"{board}: in use in Bluetooth mode", bluetooth, "bytes", at_most=160_000)
        # The level wanders by a few blocks, with what the collector finds on the stack.
        growth = max(playing[-20:]) - max(playing[:20])
        yield Figure(f"{board}: last 20 hours over the first 20", growth, "bytes", at_most=256)
    runs = [run_locked(board, seconds=330, stride_s=0.02) for board in BOARDS]
    yield Figure("passes with the heap locked", sum(run["passes"] for run in runs))
    yield Figure("allocations in them", sum(len(run["restarts"]) - 1 for run in runs), at_most=0)
