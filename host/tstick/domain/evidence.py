"""Everything that the store knows, before any rule is applied."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from tstick.domain.entries import Entry
from tstick.domain.events import Event

VIRTUAL_CHIP_PREFIX = "0253494d"
"""A locally administered address, which no factory gives a chip, followed by "SIM"."""


def is_simulated(chip_id: str) -> bool:
    """Whether a chip ID is a virtual stick's."""
    return chip_id.startswith(VIRTUAL_CHIP_PREFIX)


@dataclass(frozen=True)
class LogSource:
    """Whose log this is. IDs are lower-case hex.

    A stick's own log lasts from one format to the next. `tstick listen` starts a log for each
    stick each time it runs; stock firmware tells it no chip ID, board or generation, so those
    are empty.
    """

    chip_id: str
    log_id: str
    name: str
    board: str = ""
    generation: str = ""
    origin: Literal["stick", "listen"] = "stick"


@dataclass(frozen=True)
class Sighting:
    """A host saw this stick time at this moment (UTC): the only source of calendar time."""

    when: datetime
    run: int
    uptime_ms: int


@dataclass(frozen=True)
class Log:
    """One log's events in sequence order, and its sightings, oldest first."""

    source: LogSource
    events: Sequence[Event]
    sightings: Sequence[Sighting] = ()
    unreadable_records: int = 0
    signal_records: Sequence[bytes] = ()
    """What the flight recorder kept. `tstick.domain.signals` reads it, and no figure does."""


@dataclass(frozen=True)
class Evidence:
    """Logs in the order first seen, and the entries in force in the order made."""

    logs: Sequence[Log] = ()
    entries: Sequence[Entry] = ()
