"""Xtensa instructions in each pass of the unchanged firmware, by the function that ran them."""

from collections import Counter
from functools import cache

from tests.virtual.emulator.bench import PROMPT, SCRIPTS, ask, stick_with, streaming_stick
from tstick.virtual.emulator.counting import read_trace

ELSEWHERE = "esp-idf:other tasks and interrupts"
LOOP = "loop:itself"
MAP = {"interpreter_map.py": (SCRIPTS / "interpreter_map.py").read_bytes(), "board.json": b""}

_SLEEP = "time:sleep_us"
_SETTLE_S = 1


@cache
def call_entries():
    with stick_with(MAP) as stick:
        assert stick.wait_until(lambda: PROMPT in stick.printed, 10)
        return ask(stick, "import interpreter_map as m; print(m.call_entries())")


def profile_playing(board, seconds, targets=1):
    """Both hands at work, a hard shake and a turn, all at once, as in the benchmark `pass`."""
    entries = call_entries()
    with streaming_stick(board, targets, MAP, counting=True, calibrated=True) as stick:
        stick.set_activity("play")
        stick.perform("shake", seconds=60, amount=7)
        stick.perform("turn", seconds=60, amount=3600)
        stick.perform("brush", repeat_seconds=0.5, seconds=0.5)
        stick.wait(_SETTLE_S)
        return passes_in(stick, stick.trace(*entries, seconds))


def passes_in(stick, trace):
    """A Counter for each whole pass, from one sleep's end to the next's. The sleep is left out.

    A built-in that is not ESP-IDF's, such as `max`, counts for its caller.
    """
    stretches = list(read_trace(trace))
    addresses = {address for stretch in stretches for address in stretch.stack}
    names = ask(stick, f"import interpreter_map as m; print(m.names_of({addresses}))")
    passes, was_asleep = [Counter()], False
    for stretch in stretches:
        stack = [names[address] for address in stretch.stack if address in names]
        asleep = stack == [_SLEEP]
        if was_asleep and not asleep:
            passes.append(Counter())
        was_asleep = asleep
        passes[-1][ELSEWHERE] += stretch.elsewhere
        if not asleep:
            passes[-1][stack[-1] if stack else LOOP] += stretch.own
    return passes[1:-1]
