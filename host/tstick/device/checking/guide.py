"""Takes the player through the steps, and notes what came of each."""

import time
from dataclasses import dataclass
from typing import Literal, Protocol

from tstick.device.checking.live import Live, PresentFault, read_live
from tstick.device.checking.steps import Press, Rest, Shake, Squeeze, Step, Swipe
from tstick.device.client import Client
from tstick.errors import TStickError
from tstick.history.advice import describe
from tstick_firmware.shared.clock import TICKS_MASK

WARNINGS = ("fsr_drift", "battery_sag", "battery_worn")
"""Faults with which a stick still plays."""

_POLL_S = 0.01
_SETTLE_MS = 3000  # opening the port may have restarted the stick


class Player(Protocol):
    """The person with the stick."""

    def ask(self, step: Step) -> None:
        """A step begins."""

    def show(self, step: Step, live: Live) -> None:
        """A new reading."""

    def did_it(self, seemingly: str) -> bool:
        """Time ran out. Whether they did as asked, which makes a fault of what seems wrong."""

    def tell(self, outcome: "Outcome") -> None:
        """A step has ended."""


@dataclass(frozen=True)
class Outcome:
    """`blocked`: the stick already reports that part as faulty."""

    step: str
    result: Literal["passed", "failed", "not_done", "blocked"]
    symptom: str = ""
    channels: tuple[int, ...] = ()


@dataclass(frozen=True)
class Trial:
    """All that the steps showed. `faults` are those that the stick reported at any time."""

    outcomes: tuple[Outcome, ...]
    faults: tuple[PresentFault, ...]
    rest: Rest
    swipe: Swipe
    last: Live
    loop_hz: float

    def outcome(self, step: str) -> Outcome:
        return next(outcome for outcome in self.outcomes if outcome.step == step)


class Guide:
    """`patience_s` is how long each step may take, by the stick's clock."""

    def __init__(self, client: Client, player: Player, patience_s: float) -> None:
        self._client = client
        self._player = player
        self._patience_ms = 1000 * patience_s
        self._faults: dict[tuple[str, int], PresentFault] = {}
        self._live = read_live(client)

    def run(self) -> Trial:
        while self._read().uptime_ms < _SETTLE_MS:
            pass
        first = self._live
        rest, swipe = Rest(), Swipe()
        outcomes = []
        for step in (rest, Press(), Squeeze(), swipe, Shake()):
            outcomes.append(self._take(step))
            self._player.tell(outcomes[-1])
        last = self._read()
        passes = (last.passes - first.passes) & TICKS_MASK
        loop_hz = 1000 * passes / max(1, last.uptime_ms - first.uptime_ms)
        return Trial(tuple(outcomes), tuple(self._faults.values()), rest, swipe, last, loop_hz)

    def _take(self, step: Step) -> Outcome:
        done = step.see(self._read())  # before the prompt, so that nothing is missed
        began_ms = self._live.uptime_ms
        if not self._is_blocked(step):
            self._player.ask(step)
        while not done:
            if self._is_blocked(step):
                return Outcome(step.name, "blocked")
            if self._live.uptime_ms - began_ms > self._patience_ms:
                fault = step.fault()
                if fault and self._player.did_it(describe(*fault)):
                    return Outcome(step.name, "failed", *fault)
                return Outcome(step.name, "not_done")
            done = step.see(self._read())
            self._player.show(step, self._live)
        return Outcome(step.name, "passed")

    def _is_blocked(self, step: Step) -> bool:
        if any(need.startswith(tuple(self._live.failed_calls)) for need in step.needs):
            return True
        return any(
            one.name.startswith(step.needs) for one in self._live.faults if not one.suspected
        )

    def _read(self) -> Live:
        time.sleep(_POLL_S)
        live = read_live(self._client)
        if live.uptime_ms < self._live.uptime_ms:
            raise TStickError(
                "No-go: the stick restarted during the check. Run `tstick sync` to see why."
            )
        self._faults |= {(one.name, one.unit): one for one in live.faults if not one.suspected}
        self._live = live
        return live
