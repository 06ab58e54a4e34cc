"""What the rules pass from step to step."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from tstick.domain.entries import Repair
from tstick.domain.history import Glitch
from tstick.history.symptoms import Symptom
from tstick.history.timeline import Place, Window

DatedRepairs = Sequence[tuple[str, Repair, Window]]


@dataclass(frozen=True)
class Episode:
    """The symptoms of one failure."""

    symptoms: tuple[Symptom, ...]
    closed_by: Literal["repair", "recovery"] | None = None
    still_faulty: bool = False


@dataclass(frozen=True)
class Work:
    """A repair, placed on the timeline."""

    id: str
    repair: Repair
    place: Place
    latest: Place


@dataclass(frozen=True)
class Findings:
    glitches: list[Glitch]
    episodes: list[Episode]
    work: list[Work]
    glitching: Sequence[Symptom] = ()
    """The symptoms behind `glitches`."""
