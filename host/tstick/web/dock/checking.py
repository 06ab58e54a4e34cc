"""The guided check, with the player at a browser."""

import time
from collections.abc import Callable

from tstick.device.checking.check import CheckResult
from tstick.device.checking.guide import Outcome
from tstick.device.checking.live import Live
from tstick.device.checking.steps import Step
from tstick.errors import TStickError
from tstick.web.dock.berth import Berth
from tstick.web.dock.job import Job

StandIn = Callable[[str, Live], None]
"""Hands for a virtual stick: told the name of the present step with every reading."""

UNATTENDED_S = 15.0
_ANSWER_PAUSE_S = 0.05


class CheckJob(Job):
    """The check's `Player`. A check whose page has gone stops, and so accuses nothing."""

    def __init__(self, berth: Berth, stand_in: StandIn | None) -> None:
        super().__init__("check")
        self._berth = berth
        self._stand_in = stand_in
        self.step: Step | None = None
        self.outcomes: list[Outcome] = []
        self.question = ""
        self.answer: bool | None = None
        self.result: CheckResult | None = None

    def ask(self, step: Step) -> None:
        self.step = step

    def show(self, step: Step, live: Live) -> None:
        self._berth.live = live
        self._stop_if_alone()
        if self._stand_in:
            self._stand_in(step.name, live)

    def did_it(self, seemingly: str) -> bool:
        self.answer, self.question = None, seemingly
        try:
            while self.answer is None:
                self._stop_if_alone()
                time.sleep(_ANSWER_PAUSE_S)
        finally:
            self.question = ""
        return self.answer

    def tell(self, outcome: Outcome) -> None:
        self.step = None
        self.outcomes.append(outcome)

    def _stop_if_alone(self) -> None:
        self.stop_if_asked()
        if self._berth.unseen_s > UNATTENDED_S:
            raise TStickError("The check stopped when its page was left. It entered nothing.")
