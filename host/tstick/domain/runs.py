"""What happened in a run. A field that ends in `_s` is seconds since that run's boot."""

from dataclasses import dataclass
from typing import Literal

from tstick.domain.history import Run, Status


@dataclass(frozen=True, slots=True)
class Span:
    start_s: float
    end_s: float


@dataclass(frozen=True, slots=True)
class Trace:
    """One signal. A value is None where its sensor gave nothing; the times need not be even."""

    name: str
    label: str
    unit: str
    times_s: tuple[float, ...]
    values: tuple[float | None, ...]


@dataclass(frozen=True, slots=True)
class Recording:
    """The signals around a fault. Its traces share their times."""

    start_s: float
    end_s: float
    traces: tuple[Trace, ...]
    shows_onset: bool
    """Whether there are samples on both sides of the fault's start."""
    concerns: tuple[str, ...] = ()
    """The names of the traces in which such a fault shows."""


@dataclass(frozen=True, slots=True)
class RunFault:
    """A fault, or an ending that is one. It is part of a failure, or else a glitch."""

    symptom: str
    description: str
    component: str
    start_s: float
    end_s: float | None
    """None if it had not cleared by the run's last record."""
    failure_id: str | None = None
    """The ID that `tstick review` takes. None for a glitch."""
    status: Status | Literal["glitch"] = "glitch"
    occurrences: int = 1
    """Above 1, it stands for so many since the heartbeat before, and is as long as the longest."""
    while_moving: bool = False
    channels: tuple[int, ...] = ()
    reported_s: float | None = None
    """When the detector was sure of it. None for an ending, or a sum of occurrences."""
    recording: Recording | None = None


@dataclass(frozen=True, slots=True)
class RunSummary:
    """A line in a stick's list of runs."""

    label: str
    """The run's number. If several logs have that number, a letter follows: `12a`, `12b`."""
    run: Run
    origin: Literal["stick", "listen"]
    ended: str
    """How, as a phrase."""
    failure_ids: tuple[str, ...]
    """Every failure that showed in it, whether or not it began there."""
    glitches: int
    recorded: bool
    """The flight recorder kept some of its signals."""


@dataclass(frozen=True)
class StickRuns:
    """Every run of one stick, oldest first, as in `Instrument.runs`."""

    instrument: str
    simulated: bool
    runs: tuple[RunSummary, ...]


@dataclass(frozen=True)
class RunFacts:
    """One run on one time axis."""

    instrument: str
    simulated: bool
    summary: RunSummary
    start_s: float
    end_s: float
    handled: tuple[Span, ...]
    """Known to the nearest record. It lasts five minutes past the last touch, as use hours do."""
    charging: tuple[Span, ...]
    faults: tuple[RunFault, ...]
    traces: tuple[Trace, ...]
    """From the heartbeats. A rate, a stall or a peak is of the time since the one before."""
    previous: str | None = None
    """The labels of the runs on either side."""
    next: str | None = None
