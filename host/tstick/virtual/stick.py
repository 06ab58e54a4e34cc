"""Play a scenario onto a flash file, and serve the stick on a port."""

import json
import os
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from tstick.errors import TStickError
from tstick.files.boards import load_board
from tstick.virtual.flash_file import State, open_flash
from tstick.virtual.interpreter import has_micropython, stage
from tstick.virtual.process import Event, Process
from tstick.virtual.scenario import Fault, Gesture, LastBoot, Scenario
from tstick.virtual.terminal import open_terminal
from tstick_firmware.shared.settings import DEFAULTS

_STOP_TIMEOUT_S = 3
_RAW_REPL_KEY = b"\x01"


@dataclass(frozen=True)
class Counts:
    """What the simulated hardware has counted."""

    passes: int = 0
    bus_bytes: int = 0
    erases: int = 0
    packets: int = 0


def play(scenario: Scenario, flash: Path) -> Counts:
    """Play the runs and leave the stick off. An existing flash file continues that stick."""
    with ExitStack() as stack:
        stick = VirtualStick(stack, scenario, flash, "play")
    return stick.counts


@contextmanager
def serve(
    scenario: Scenario,
    flash: Path,
    osc: tuple[str, int] | None = None,
    on_run: Callable[[int], None] | None = None,
) -> Iterator["VirtualStick"]:
    """Play the runs, boot once more, and answer on a port until the block ends.

    With `osc`, an IPv4 address and a port, the last boot is played and streams there. `on_run` is
    told how many runs have been played.
    """
    with ExitStack() as stack:
        yield VirtualStick(stack, scenario, flash, "serve", osc, on_run)


@contextmanager
def serve_bare(board: str, flash: Path) -> Iterator["VirtualStick"]:
    """A stick that has MicroPython and only what is on its flash, as `tstick flash` meets it."""
    with ExitStack() as stack:
        yield VirtualStick(stack, Scenario(board=board), flash, "bare")


class VirtualStick:
    """A stick that `serve` has started. pyserial's `serial_for_url` opens `port`."""

    def __init__(
        self,
        stack: ExitStack,
        scenario: Scenario,
        flash: Path,
        mode: Literal["play", "serve", "bare"],
        osc: tuple[str, int] | None = None,
        on_run: Callable[[int], None] | None = None,
    ) -> None:
        self._board = load_board(scenario.board)
        self._job = self._describe(scenario, osc)
        self._job |= {"serve": mode != "play", "resume": "boot" if mode == "bare" else None}
        real = has_micropython()
        name = self._job["settings"].get("name", DEFAULTS["name"])
        self._flash = stack.enter_context(open_flash(flash, name, as_folder=not real))
        self._folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="tstick-")))
        self._environment = stage(self._folder, with_firmware=mode != "bare")
        self._terminal = stack.enter_context(open_terminal()) if real else None
        self.port = self._terminal.port if self._terminal else ""
        self.counts = Counts()

        self._on_run = on_run
        self._error: TStickError | None = None
        self._stopping = self._at_repl = False
        self._ready, self._ended = threading.Event(), threading.Event()
        self._turn = threading.Lock()  # between stopping a process and starting the next
        self._process = self._launch()
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._watcher.start()
        stack.callback(self._stop)
        while not self._ready.wait(0.2):  # Windows cannot interrupt a wait that has no timeout
            pass
        if self._error:
            raise self._error

    def perform(self, kind: str, **keys: Any) -> None:
        """Make a gesture now. The keys are those of a gesture in a scenario."""
        gesture = Gesture(kind=kind, **keys)
        self._process.order(do="gesture", gesture=gesture.model_dump(exclude_none=True))

    def inject(self, kind: str, **keys: Any) -> None:
        """Start a fault now. The keys are those of a fault in a scenario."""
        fault = Fault(kind=kind, **keys).on(self._board)
        self._process.order(do="fault", fault=fault.model_dump(exclude_none=True))

    def set_activity(self, activity: str) -> None:
        """Change what the player is doing."""
        self._process.order(do="activity", activity=LastBoot(activity=activity).activity)

    def wait(self) -> None:
        """Block for as long as the stick runs. Only a failure of the simulation ends that."""
        # Not `join`: once Ctrl-C has interrupted that, Python takes the thread for ended.
        while not self._ended.wait(0.2):
            pass
        if self._error:
            raise self._error

    def _describe(self, scenario: Scenario, osc: tuple[str, int] | None) -> dict[str, Any]:
        try:
            script = scenario.on(self._board).model_dump(exclude_none=True)
        except ValueError as error:
            raise TStickError(f"In the scenario, {error}.") from error
        script["serve"].setdefault("activity", "play" if osc else "idle")
        settings = script.pop("settings") | ({"name": scenario.name} if scenario.name else {})
        profile = json.loads(self._board.to_json())
        return {"scenario": script, "profile": profile, "settings": settings, "osc": osc}

    def _launch(self) -> Process:
        state = self._flash.state
        # Killing the simulation is no failure of the stick, so that must not read as a power loss.
        self._flash.save(state.model_copy(update={"last_restart": "sleep", "rtc_memory": ""}))
        job = {**self._job, "state": state.model_dump(), "flash": str(self._flash.path)}
        return Process(job, self._folder, self._environment, self._terminal)

    def _watch(self) -> None:
        try:
            while resume := self._follow(self._process):
                with self._turn:
                    if self._stopping:
                        break
                    self._resume(resume)
        finally:
            self._ready.set()
            self._ended.set()

    def _follow(self, process: Process) -> str | None:
        """Act on a process's reports until it is over. Says how the next one should start."""
        try:
            for event in process.events():
                if event["event"] == "failed":
                    break
                self._note(event)
                if event["event"] == "done":
                    return None
                if event["event"] == "restarted":
                    return "boot"
            else:
                if self._at_repl:
                    return "repl"  # a soft reset ends the Unix port's process
        finally:
            process.close()
        if not self._stopping:
            details = "\n".join(process.other_output) or "The interpreter ended without a word."
            self._error = TStickError(f"The virtual stick stopped.\n{details}")
        return None

    def _note(self, event: Event) -> None:
        self.counts = Counts(**event["counts"])
        self.port = event.get("port", self.port)
        self._at_repl = event["event"] == "repl"
        if event["event"] in ("done", "restarted", "repl"):
            self._flash.save(State(**event["state"]))
        if self._at_repl and self._terminal:  # what the firmware left unread is the REPL's
            os.write(self._terminal.host_fd, bytes.fromhex(event["unread"]))
        if event["event"] in ("serving", "repl"):
            self._ready.set()
        elif event["event"] == "played" and self._on_run:
            self._on_run(event["runs"])

    def _resume(self, resume: str) -> None:
        script = {**self._job["scenario"], "run": [], "battery": {}}
        self._job |= {"scenario": script, "resume": resume}
        self._at_repl = False
        self._process = self._launch()
        if resume == "repl" and self._terminal:
            os.write(self._terminal.stick_fd, b"MPY: soft reboot\r\n")
            os.write(self._terminal.host_fd, _RAW_REPL_KEY)

    def _stop(self) -> None:
        with self._turn:
            self._stopping = True
            self._process.order(do="stop")
        if not self._at_repl:
            self._ended.wait(_STOP_TIMEOUT_S)
        self._process.kill()
        self._watcher.join()
