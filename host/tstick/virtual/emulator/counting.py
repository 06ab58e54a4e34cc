"""Xtensa instructions by function, from the trace that `counter.c` records."""

import shutil
import struct
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from tstick.errors import TStickError

_EVENT = struct.Struct("<4I")


@dataclass(frozen=True)
class Stretch:
    """What ran between two calls or returns.

    `stack` holds the `id` of each function called since the trace began, outermost first. `own`
    instructions ran in the last of them, and `elsewhere` in other tasks and interrupts.
    """

    stack: tuple[int, ...]
    own: int
    elsewhere: int


def build_counter(folder: Path) -> Path:
    """Compile the plugin into the folder."""
    compiler = shutil.which("cc")
    if not compiler:
        raise TStickError("Counting instructions needs a C compiler named cc. Install one.")
    plugin = folder / "counter.so"
    source = Path(__file__).with_name("counter.c")
    subprocess.run([compiler, "-O2", "-shared", "-fPIC", "-o", plugin, source], check=True)
    return plugin


def read_trace(trace: bytes) -> Iterator[Stretch]:
    stack: tuple[int, ...] = ()
    for function, depth, own, elsewhere in _EVENT.iter_unpack(trace):
        yield Stretch(stack, own, elsewhere)
        stack = (*stack[: depth - 1], function) if function else stack[:depth]
