"""The process that is the emulated chip, from power-on to power-off."""

import ctypes
import os
import sys
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, cast

from tstick.virtual.board.director import Director
from tstick.virtual.board.stick import Stick
from tstick.virtual.emulator.baseband import add_baseband
from tstick.virtual.emulator.harness import Harness
from tstick.virtual.emulator.qemu import Qemu

_TICK_US = 1000
_ASLEEP_US = 2000  # this long after its last use of a pin, the loop is between two passes
_STRAP_FLASH, _STRAP_LOADER = 0x12, 0x0F
_MOST_BYTES = 3 << 30


@dataclass(frozen=True)
class Job:
    """`folder` holds the flash, the eFuses, and the pipes for the UART and the radio."""

    library: Path
    folder: Path
    profile: dict[str, Any]
    most_seconds: int
    counter: Path | None
    into_loader: bool = False

    def arguments(self) -> list[str]:
        """QEMU's command line. Its files are named from the folder, since a comma would split.

        The watchdogs are off: an idle chip's clock is the computer's, so a stall there would bite.
        """
        strap = _STRAP_LOADER if self.into_loader else _STRAP_FLASH
        words = f"""
            -M esp32-picsimlab -nodefaults -no-user-config -display none
            -accel tcg,tb-size=64 -icount shift=2,sleep=on
            -global driver=esp32.gpio,property=strap_mode,value={strap}
            -drive file=flash,if=mtd,format=raw
            -drive file=efuses,if=none,format=raw,id=efuses
            -global driver=nvram.esp32.efuse,property=drive,value=efuses
            -global driver=timer.esp32.timg,property=wdt_disable,value=true
            -serial pipe:uart
            -nic user,id=air,model=esp32_wifi,restrict=on,ipv6=off
            -chardev pipe,id=heard,path=air
            -object filter-mirror,id=mirror,netdev=air,queue=rx,outdev=heard
        """.split()
        plugin = ["-plugin", f"./{self.counter.name}"] if self.counter else []
        return [*words, *plugin, "-L", str(self.library.parent)]


class Powered:
    """Each public method but `run` is an order that the rig can give."""

    def __init__(self, job: Job, orders: Connection) -> None:
        self._job = job
        self._orders = orders
        self._qemu = Qemu(str(job.library))
        self._harness = Harness(self._qemu, job.profile)
        self._director = Director(cast(Stick, self._harness))
        self._director.striding = False
        self._stride_us = 0
        self._trace = ctypes.create_string_buffer(0)

    def run(self) -> None:
        self._qemu.start(self._job.arguments())
        self._qemu.fix_clock()
        add_baseband(self._qemu)
        self._qemu.every(_TICK_US, self._tick)
        self._qemu.run()

    def seconds(self) -> float:
        return self._harness.world.now_us / 1e6

    def direct(self, cue: str, *arguments: object) -> None:
        getattr(self._director, cue)(*arguments)

    def reset(self) -> None:
        self._qemu.reset()

    def stride(self, seconds: float) -> None:
        self._stride_us = int(seconds * 1e6)

    def start_trace(self, entries: list[int], generator_type: int, size: int) -> None:
        self._trace = ctypes.create_string_buffer(size)
        addresses = (ctypes.c_uint32 * len(entries))(*entries)
        self._counter().start_trace(addresses, len(entries), generator_type, self._trace, size)

    def stop_trace(self) -> bytes:
        return self._trace.raw[: self._counter().stop_trace()]

    def _counter(self) -> ctypes.CDLL:
        return ctypes.CDLL(str(self._job.counter))

    def _tick(self) -> None:
        harness = self._harness
        if self._stride_us and 0 <= harness.world.now_us - harness.touched_us - _ASLEEP_US < 1000:
            self._qemu.skip(self._stride_us)
            harness.skipped_us += self._stride_us
        harness.tick()
        try:
            if not self._orders.closed and self._orders.poll():
                name, arguments = self._orders.recv()
                self._orders.send(getattr(self, name)(*arguments))
        except (EOFError, OSError):  # the rig has cut the power, or is gone
            self._orders.close()
            self._qemu.stop()


def main() -> None:
    import resource  # not on Windows, where this module must still import

    orders = Connection(int(sys.argv[1]))
    job: Job = orders.recv()
    resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, _MOST_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (job.most_seconds, job.most_seconds))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    os.chdir(job.folder)
    os.environ["QEMU_XTENSA_COUNT_WINDOW_REGS"] = "1"  # or the counter cannot read a0 to a15
    # ctypes would print an exception in a callback and carry on.
    sys.unraisablehook = lambda failure: (sys.__unraisablehook__(failure), os._exit(1))
    Powered(job, orders).run()
    os._exit(0)  # QEMU's threads outlive the interpreter's shutdown
