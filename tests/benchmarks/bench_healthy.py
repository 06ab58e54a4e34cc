"""The whole firmware through a thousand healthy hours, in strides. See also `false_alarms`."""

from concurrent.futures import ThreadPoolExecutor

from tests.benchmarks.figure import Figure
from tests.firmware.field import BOARDS, healthy_runs, season
from tstick.domain.events import FaultStart

_HOURS_A_STICK = 84


def _striding(seed):
    board = BOARDS[seed // 2]
    variants = {"trill_firmware": 2 + seed % 2, "gauge": ("max17262", "max17055")[seed % 2]}
    runs = healthy_runs(board, _HOURS_A_STICK, seed)
    return season(runs, board, seed=seed, stride_seconds=(5, 13)[seed % 2], **variants)


def _pass_by_pass(board):
    """What a stride steps over: every pass of the loop, at its true rate."""
    runs = [{"minutes": 0.25, "activity": one} for one in ("shake", "play", "grip", "idle")]
    return season(runs, board, stride_seconds=0.005)


def figures():
    with ThreadPoolExecutor(2) as pool:
        seasons = [*pool.map(_striding, range(2 * len(BOARDS))), *pool.map(_pass_by_pass, BOARDS)]
    hours = sum(one.stick.powered_hours for one in seasons)
    faults = [start.fault for one in seasons for start in one.of(FaultStart)]
    yield Figure("simulated healthy hours", hours, at_least=1000)
    yield Figure("runs", sum(len(one.stick.runs) for one in seasons))
    yield Figure("false failures", sum(len(one.failures) for one in seasons), at_most=0)
    yield Figure("false faults of any length", len(faults), ", ".join(set(faults)), at_most=0)
