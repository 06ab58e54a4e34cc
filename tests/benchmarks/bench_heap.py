"""The compiled firmware's heap on the 64-bit interpreter, streaming OSC for 100 simulated hours."""

from tests.benchmarks.figure import Figure
from tests.firmware.field import BOARDS
from tests.firmware.heap import hourly_bytes, run_locked


def figures():
    for board in ("5gw-trill", "5gw-enchanti", "4gw-tinypico-capsense"):
        *playing, bluetooth = hourly_bytes(board, hours=100, stride_s=20)
        yield Figure(f"{board}: most in use while playing", max(playing), "bytes", at_most=160_000)
        yield Figure(f"{board}: in use in Bluetooth mode", bluetooth, "bytes", at_most=160_000)
        # The bundle keeps one view for each size of packet, and meets the rare sizes late.
        early = max(playing[:50]) - playing[1]
        yield Figure(f"{board}: growth in the first 50 hours", early, "bytes")
        # The level wanders by a few 32-byte blocks. Leaking one an hour would give 1,600.
        late = max(playing[50:]) - max(playing[:50])
        yield Figure(f"{board}: growth in the next 50", late, "bytes", at_most=800)
    runs = [run_locked(board, seconds=330, stride_s=0.02) for board in BOARDS]
    yield Figure("passes with the heap locked", sum(run["passes"] for run in runs))
    yield Figure("allocations in them", sum(len(run["restarts"]) - 1 for run in runs), at_most=0)
