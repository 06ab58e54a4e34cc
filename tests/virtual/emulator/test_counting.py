"""The instruction counter, against the emulator's clock, which it does not share code with."""

import struct

import pytest

from tests.virtual.emulator.bench import ask, needs_emulator, stick_with
from tests.virtual.emulator.profiling import MAP, call_entries, passes_in
from tstick.virtual.emulator.counting import Stretch, read_trace

_PROGRAM = b"""
import time
@micropython.viper
def spin(turns: int):
    while turns:
        turns -= 1
def spinner():
    while True:
        yield spin(500)
def run():
    global took_us
    resume = spinner().__next__
    while True:
        began_us = time.ticks_us()
        for _ in range(3):
            spin(20_000)
        took_us = time.ticks_us() - began_us
        resume()
        time.sleep_us(3000)
"""
_INSTRUCTIONS_IN_US = 250


def test_a_call_after_an_exception_replaces_the_frames_that_it_unwound():
    events = [(10, 1, 5, 0), (20, 2, 6, 1), (30, 1, 7, 0), (0, 0, 8, 2), (10, 1, 9, 0)]
    trace = b"".join(struct.pack("<4I", *event) for event in events)
    assert list(read_trace(trace)) == [
        Stretch((), 5, 0),
        Stretch((10,), 6, 1),
        Stretch((10, 20), 7, 0),
        Stretch((30,), 8, 2),
        Stretch((), 9, 0),
    ]


@needs_emulator
def test_a_loop_costs_the_instructions_that_its_time_implies():
    entries = call_entries()
    files = MAP | {"toy.py": _PROGRAM, "main.py": b"import toy; print('ready'); toy.run()"}
    with stick_with(files, counting=True) as stick:
        assert stick.wait_until(lambda: b"ready" in stick.printed, 10)
        passes = passes_in(stick, stick.trace(*entries, 0.1))
        took_us = ask(stick, "print(toy.took_us)")
    assert len(passes) >= 10
    for one in passes:
        assert one["toy:spin"] == pytest.approx(took_us * _INSTRUCTIONS_IN_US, rel=0.03)
        # A generator that was charged with its callee would cost more than those 500 turns.
        assert 0 < one["toy:spinner"] < one["toy:spin"] * 500 / 60_500
        assert "time:sleep_us" not in one
