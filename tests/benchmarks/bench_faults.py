"""Every fault kind on every board, injected for good into an ordinary run, and synced."""

from concurrent.futures import ThreadPoolExecutor

from tests.benchmarks.figure import Figure
from tests.firmware.field import BOARDS, EXPECTED, delays_s, every_fault, kinds_on, season


def _is_judged_rightly(board, kind):
    minutes = 45 if kind == "touch_dead" else 15
    runs = [{"minutes": minutes, "faults": [{"kind": kind, "at_minute": 3}]}, {"minutes": 4}]
    played = season(runs, board)
    component, outcome = EXPECTED[kind]
    if outcome != "glitch":
        return played.failures == [(component, outcome)]
    return not played.failures and {one.component for one in played.stick.glitches} == {component}


def figures():
    cases = [(board, kind) for board in BOARDS for kind in kinds_on(board)]
    with ThreadPoolExecutor(2) as pool:
        verdicts = list(pool.map(lambda case: _is_judged_rightly(*case), cases))
        delays = list(pool.map(lambda board: delays_s(*every_fault(board)), BOARDS))
    wrong = [
        f"{kind} on {board}" for (board, kind), ok in zip(cases, verdicts, strict=True) if not ok
    ]
    yield Figure("pairs of fault kind and board", len(cases))
    yield Figure(
        "missed, doubled or on the wrong component", len(wrong), ", ".join(wrong), at_most=0
    )
    slowest_s = max(delay for board in delays for delay in board.values())
    yield Figure(
        "slowest hard fault, from onset to its record", slowest_s, "simulated s", at_most=1
    )
