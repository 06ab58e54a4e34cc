"""One piece of work with a stick, as a page follows it."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from tstick.errors import TStickError

Kind = Literal["sync", "check", "settings", "flash"]


@dataclass
class Job:
    """Its own thread writes the fields, and pages read them. It serves as flashing's `Steps`."""

    kind: Kind
    state: Literal["running", "done", "failed"] = "running"
    steps: list[str] = field(default_factory=list)
    done_percent: float | None = None
    lines: Sequence[str] = ()
    """What came of it, as sentences."""
    stop: threading.Event = field(default_factory=threading.Event)

    def begin(self, text: str) -> None:
        self.steps.append(text)
        self.done_percent = None

    def percent(self, done: float) -> None:
        self.done_percent = done

    def stop_if_asked(self) -> None:
        """Call this only where stopping loses nothing."""
        if self.stop.is_set():
            raise TStickError(f"The {self.kind} was stopped.")
