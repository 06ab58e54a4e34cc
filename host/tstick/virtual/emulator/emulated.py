"""An emulated 4GW on a bench: a serial port, a network, a player and a power switch."""

import json
import os
import select
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import Any

from tstick.errors import TStickError
from tstick.files.boards import Board
from tstick.virtual.emulator.air import Air
from tstick.virtual.emulator.counting import build_counter
from tstick.virtual.emulator.equipment import find_equipment
from tstick.virtual.emulator.memories import efuses
from tstick.virtual.emulator.powered import Job
from tstick.virtual.emulator.serial_bridge import Bridge
from tstick.virtual.scenario import Fault, Gesture, LastBoot

CHIP_ID = b"\x02SIM\xe5\x32"  # reports mark such a stick as simulated

_MAIN = "from tstick.virtual.emulator.powered import main; main()"
_PIPE_BYTES = 1 << 20  # the emulated UART drops what does not fit
_TRACE_BYTES = 64 << 20
_ANSWER_S = 60
_STOP_S = 2  # for its last writes to reach the file; a blank chip is too busy to stop
_POLL_S = 0.05


@contextmanager
def emulate(
    board: Board,
    flash: Path,
    *,
    osc_ports: Collection[int] = (),
    calibrated: bool = False,
    counting: bool = False,
    most_seconds: int = 1800,
) -> Iterator["EmulatedStick"]:
    """Switch on a stick whose whole flash is the file, which it changes.

    An instruction takes 4 ns of the stick's time. `calibrated` gives the ADC its eFuses, and
    `counting` allows `trace`.
    """
    if board.module != "esp32":
        raise TStickError(f"{board.name} has an ESP32-S3, which the emulator lacks. Use a 4GW.")
    library = find_equipment().library
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="tstick-")))
        (folder / "flash").symlink_to(flash.resolve(strict=True))
        (folder / "efuses").write_bytes(efuses(CHIP_ID, calibrated))
        counter = build_counter(folder) if counting else None
        job = Job(library, folder, json.loads(board.to_json()), most_seconds, counter)
        yield EmulatedStick(stack, board, job, osc_ports)


class EmulatedStick:
    """pyserial's `serial_for_url` opens `port`. Cutting the power also ends faults and gestures."""

    def __init__(
        self, stack: ExitStack, board: Board, job: Job, osc_ports: Collection[int]
    ) -> None:
        self._board, self._job = board, job
        self._deadline_s = time.monotonic() + job.most_seconds
        self._turn = threading.RLock()
        self._running: tuple[subprocess.Popen[bytes], Connection] | None = None
        self._complaints = job.folder / "complaints"
        to_chip, from_chip, _, self._from_radio = (
            self._open_pipe(stack, name) for name in ("uart.in", "uart.out", "air.in", "air.out")
        )
        self._bridge = Bridge(from_chip, to_chip, self.switch_off, self.switch_on)
        stack.callback(self._bridge.close)
        self._air = Air(osc_ports)
        stack.callback(self._air.close)
        self.port, self.printed = self._bridge.port, self._bridge.heard
        self.relayed = self._air.relayed
        self._closing = threading.Event()
        stack.callback(self.switch_off)
        self.switch_on()
        for step in (self._bridge.carry, self._listen):
            thread = threading.Thread(target=self._repeat, args=(step,), daemon=True)
            thread.start()
            stack.callback(thread.join)
        stack.callback(self._closing.set)

    def switch_on(self, into_loader: bool = False) -> None:
        with self._turn, self._complaints.open("ab") as complaints:
            self.switch_off()
            self._air.restart()
            ours, theirs = Pipe()
            with theirs:
                process = subprocess.Popen(
                    [sys.executable, "-P", "-c", _MAIN, str(theirs.fileno())],
                    stdin=subprocess.DEVNULL,
                    stdout=complaints,
                    stderr=complaints,
                    pass_fds=[theirs.fileno()],
                )
            ours.send(replace(self._job, into_loader=into_loader))
            self._running = process, ours

    def switch_off(self) -> None:
        with self._turn:
            if self._running:
                (process, orders), self._running = self._running, None
                orders.close()
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_STOP_S)
                process.kill()
                process.wait()

    def reset(self) -> None:
        """Reset the chip from within, as a panic does. The RTC's memory and the world go on."""
        self._order("reset")

    def inject(self, kind: str, **keys: Any) -> None:
        """Start a fault now. The keys are those of a fault in a scenario."""
        fault = Fault(kind=kind, **keys).on(self._board)
        self._order("direct", "add_fault", fault.model_dump(exclude_none=True))

    def perform(self, kind: str, repeat_seconds: float = 0, **keys: Any) -> None:
        """Make a gesture now. The keys are those of a gesture in a scenario."""
        gesture = Gesture(kind=kind, **keys).model_dump(exclude_none=True)
        self._order("direct", "add_gesture", gesture, repeat_seconds)

    def set_activity(self, activity: str) -> None:
        self._order("direct", "set_activity", LastBoot(activity=activity).activity)

    def seconds(self) -> float:
        """The stick's time since it was switched on."""
        return float(self._order("seconds"))

    def wait_until(self, done: Callable[[], object], most_seconds: float) -> bool:
        """Whether `done` came true within so much of the stick's time."""
        until_s = self.seconds() + most_seconds
        while not done():
            if self.seconds() >= until_s:
                return False
            time.sleep(_POLL_S)
        return True

    def wait(self, seconds: float, stride_seconds: float = 0) -> None:
        """Let the stick's time pass, with a stride after each pass of the loop."""
        self._order("stride", stride_seconds)
        self.wait_until(lambda: False, seconds)
        self._order("stride", 0)

    def trace(self, entries: list[int], generator_type: int, seconds: float) -> bytes:
        """Record calls through these addresses, for `counting.read_trace`."""
        self._order("start_trace", entries, generator_type, _TRACE_BYTES)
        self.wait(seconds)
        return bytes(self._order("stop_trace"))

    def _order(self, name: str, *arguments: object) -> Any:
        with self._turn, suppress(EOFError, OSError):
            if self._running:
                orders = self._running[1]
                orders.send((name, arguments))
                if orders.poll(_ANSWER_S):
                    return orders.recv()
        said = self._complaints.read_text(errors="replace")[-2000:]
        printed = self.printed[-1000:].decode(errors="replace")
        raise TStickError(f"The emulator is off, or out of time.\n{said}\nIt printed:\n{printed}")

    def _open_pipe(self, stack: ExitStack, name: str) -> int:
        import fcntl  # not on Windows, where this module must still import

        os.mkfifo(self._job.folder / name)
        descriptor = os.open(self._job.folder / name, os.O_RDWR | os.O_NONBLOCK)
        stack.callback(os.close, descriptor)
        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
        return descriptor

    def _listen(self) -> None:
        if select.select([self._from_radio], [], [], _POLL_S)[0]:
            self._air.hear(os.read(self._from_radio, _PIPE_BYTES))
        if time.monotonic() > self._deadline_s:
            self.switch_off()

    def _repeat(self, step: Callable[[], None]) -> None:
        while not self._closing.is_set():
            step()
