"""One simulated T-Stick: it stands in for the hardware's modules, and boots the firmware."""

import json
import sys

from . import esp32, machine
from .circuit import Circuit
from .hints import Any
from .peripherals.console import MicroPython, Select, System
from .peripherals.wifi import Sockets
from .restart import Restart

_LONGEST_DELAY_US = 300  # a shorter sleep times a signal on a pin, and does not end a pass


class Stick(Circuit):
    """Creating one replaces `machine`, `time` and the rest in this interpreter, and mounts `/`."""

    def __init__(self, *arguments: "Any", **named: "Any") -> None:
        super().__init__(*arguments, **named)
        self._replace_modules()

    def write_json(self, path: str, document: object) -> None:
        """Put a file such as /board.json on the stick."""
        with open(path, "wb") as file:
            file.write(json.dumps(document).encode())

    def boot(self, has_repl: bool = False) -> "str | None":
        """Run `main.py` until the chip restarts, and return the cause.

        Returns None if the firmware leaves the stick at the REPL. Unless the caller has a REPL to
        offer, a watchdog that is armed then bites.
        """
        if not self.running:
            self.power_up()
        # The other modules keep no state, and compiling them again would take most of a short run.
        sys.modules.pop("main", None)
        try:
            try:
                __import__("main")
            except KeyboardInterrupt:
                self.console.write(b"KeyboardInterrupt:\r\n")
            while self.watchdog_us and not has_repl:
                self._pass_time(100_000)
        except Restart as restart:
            self.halt(restart.cause)
            return self.last_restart
        return None

    def sleep_us(self, duration_us: int) -> None:
        """The firmware sleeps. Between two passes, the simulation takes its turn."""
        if not self.running:
            raise Restart(self.last_restart)
        if 0 < duration_us < _LONGEST_DELAY_US:
            self.spend(duration_us)
            return
        self.passes += 1
        self._pass_time(max(0, duration_us))
        if self.console.take_interrupt():
            raise KeyboardInterrupt
        if self.world.take("crash"):
            raise RuntimeError("injected crash")
        if self.world.take("hang"):
            while self.watchdog_us:
                self.spend(100_000)

    def _pass_time(self, duration_us: int) -> None:
        self.spend(duration_us)
        for take_turn in self.each_pass:
            take_turn()
        self.world.advance(0)

    def _replace_modules(self) -> None:
        machine.attach(self)
        modules: dict[str, Any] = {
            "bluetooth": self.bluetooth,
            "esp32": esp32,
            "machine": machine,
            "micropython": MicroPython(self.console),
            "network": self.network,
            "select": Select(self.console),
            "socket": Sockets(self.network),
            "sys": System(self.console, self.profile["module"]),
            "time": self.clock,
        }
        sys.modules.update(modules)
