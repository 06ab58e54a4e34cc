"""A hundred hours of sound sticks, sampled 200 times a second, in every style on every board."""

from collections import Counter
from itertools import product

from tests.benchmarks.figure import Figure
from tests.firmware.field import BOARDS
from tests.firmware.true_rate import at_true_rate
from tstick.domain.events import FaultStart
from tstick.virtual.board.styles import STYLES
from tstick_firmware.shared.records import SUSPECTED

_HOURS_A_RUN = 3


def figures():
    samples, guesses, alarms = Counter(), Counter(), []
    for seed, (board, style) in enumerate(product(BOARDS, STYLES)):
        taken, played = at_true_rate(board, style, _HOURS_A_RUN, seed)
        samples[style] += taken
        starts = played.of(FaultStart)
        guesses[style] += sum(bool(one.flags & SUSPECTED) for one in starts)
        found = [one.symptom for one in (*played.stick.failures, *played.stick.glitches)]
        found += [one.fault for one in starts if not one.flags & SUSPECTED]
        alarms += [f"{name} ({style}, {board})" for name in dict.fromkeys(found)]
    yield Figure("simulated healthy hours at 200 Hz", samples.total() / 720_000, at_least=100)
    yield Figure("samples", samples.total())
    for style in STYLES:
        yield Figure(f"  {style}", samples[style] / 720_000, "hours")
        yield Figure("    guesses logged and taken back", guesses[style])
    yield Figure("false failures, suspicions or warnings", len(alarms), ", ".join(alarms), 0)
