"""What one pass of the loop costs in full play, on the real interpreter. Needs valgrind."""

import shutil
import sys
from concurrent.futures import ThreadPoolExecutor

from tests.benchmarks.figure import Figure
from tests.firmware.metering import (
    FIRMWARE_PARTS,
    count_allocated_bytes,
    count_instructions,
    count_traffic,
)

CYCLE = 60  # passes in which every slow check comes round, but for those of each second
PASSES = 4 * CYCLE  # which this always holds
BOARDS = ("5gw-trill", "5gw-enchanti")
PART_NAMES = {
    "play": "gestures and OSC",
    "drivers": "drivers",
    "watch": "logging and detection",
    "turns": "giving chips their turns",
    "loop": "the loop itself",
    "link": "polling the sync link",
}


def figures():
    for board in BOARDS:
        yield from _traffic(board)
    syncing = count_traffic(BOARDS[0], 600, syncing=True)
    rate = syncing["bundles"] / syncing["elapsed_us"] * 1e6
    yield Figure(f"{BOARDS[0]}, in a sync", rate, "bundles a virtual second", at_least=100)
    if not shutil.which("valgrind"):
        print("  Install valgrind to count instructions too.", file=sys.stderr)
        return

    with ThreadPoolExecutor(2) as pool:
        viper = [pool.submit(count_instructions, board, PASSES) for board in BOARDS]
        plain = [pool.submit(count_instructions, board, CYCLE, viper=False) for board in BOARDS]
        in_sync = pool.submit(count_instructions, BOARDS[0], 2 * CYCLE, syncing=True)
    for board, passes, plain_passes in zip(BOARDS, viper, plain, strict=True):
        yield from _instructions(board, passes.result(), plain_passes.result())
    passes = in_sync.result()
    yield Figure(f"{BOARDS[0]}, mean pass in a sync", _mean(passes), "instructions")
    yield Figure(f"{BOARDS[0]}, longest pass in a sync", _longest(passes), "instructions")
    yield Figure("  most flash reads in a pass", max(one["flash reads"] for one in passes))


def _traffic(board):
    passes = 10 * CYCLE
    traffic = count_traffic(board, passes)
    limit = 2.5 if board == BOARDS[0] else None
    yield Figure(f"{board}, bus busy", traffic["bus_us"] / passes / 1000, "ms a pass", limit)
    yield Figure("  in the busiest pass", traffic["longest_bus_us"] / 1000, "ms", limit)
    yield Figure("  on the bus", traffic["bus_bytes"] / passes, "bytes a pass")
    yield Figure("  transfers", traffic["transfers"] / passes, "a pass")
    yield Figure("  allocated", count_allocated_bytes(board, PASSES) / PASSES, "bytes a pass")


def _instructions(board, passes, plain_passes):
    has_targets = board == BOARDS[0]
    total = _mean(passes)
    yield Figure(f"{board}, mean pass", total, "instructions", 80_000 if has_targets else None)
    for part, name in PART_NAMES.items():
        yield Figure(f"  {name}", _mean(passes, [part]), "instructions")
    share = 100 * _mean(passes, ["watch"]) / total
    yield Figure("  share of logging and detection", share, "%", 8 if has_targets else None)
    widest = 100 * _mean(passes, ["watch", "turns", "link"]) / total
    yield Figure("  the same with the turns and the link", widest, "%")
    yield Figure("  longest pass", _longest(passes), "instructions")
    yield Figure("  the same", _longest(passes) / total, "times the mean", 2)
    yield Figure("  mean pass in plain Python", _mean(plain_passes), "instructions")


def _mean(passes, parts=FIRMWARE_PARTS):
    return sum(one[part] for one in passes for part in parts) / len(passes)


def _longest(passes):
    return max(_mean([one]) for one in passes)
