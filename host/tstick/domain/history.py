"""What happened to a fleet, as the rules read it from the evidence.

A field that ends in `at_hours` is a place on one instrument's axis of use hours.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from tstick.domain.entries import Note, Repair
from tstick.domain.lives import Life

Status = Literal["counted", "suspected", "dismissed", "unlogged"]
"""An `unlogged` failure is real, but came before the logged hours, so it enters no rate."""


@dataclass(frozen=True, slots=True)
class Period:
    """The calendar range in which something happened. `earliest` is None before the first sync."""

    earliest: datetime | None = None
    latest: datetime | None = None


@dataclass(frozen=True, slots=True)
class Run:
    """From boot to power-off. `ending` is None until the next boot has been seen."""

    number: int
    at_hours: float
    use_hours: float
    powered_hours: float
    ending: str | None = None
    began: Period = Period()
    interrupted: bool = False
    """A counted failure began in this run."""
    shakes: int = 0
    jabs: int = 0
    presses: int = 0
    peak_g: float = 0.0
    loop_hz: float = 0.0
    longest_stall_ms: int = 0
    battery_hours: float = 0.0
    """Powered hours over which the battery was seen to discharge."""
    battery_used_percent: float = 0.0
    """The charge that those hours took."""
    gauge_percent_when_flat: int | None = None
    """What the gauge showed as the cell's voltage gave out, if it did."""


@dataclass(frozen=True, slots=True)
class Glitch:
    """An early warning: faults too short to be failures, or a symptom that never is one."""

    component: str
    symptom: str
    at_hours: float
    count: int = 1


@dataclass(frozen=True, slots=True)
class Failure:
    """One failure, however many runs reported it. Only a `counted` one enters a figure."""

    id: str
    instrument: str
    component: str
    symptom: str
    """A fault's or an ending's name, or `reported` or `repaired` when only a person saw it."""
    description: str
    at_hours: float
    status: Status = "counted"
    closed_by: Literal["repair", "recovery"] | None = None
    """None while the failure is open."""
    faulty_hours: float = 0.0
    still_faulty: bool = False
    """The symptom was present when the stick was last played, and no repair has followed."""
    run: int | None = None
    when: Period = Period()
    channels: tuple[int, ...] = ()
    repeats_repair: str | None = None
    """The ID of a repair that did not hold: this is the same part again, soon after it."""


@dataclass(frozen=True, slots=True)
class PlacedRepair:
    """A repair entry, and where it falls in the instrument's use."""

    id: str
    repair: Repair
    at_hours: float
    held: bool = True
    """False if the fault never went away, or the part failed again soon."""


@dataclass(frozen=True, slots=True)
class BatterySample:
    """A fuel gauge's view of the cell."""

    at_hours: float
    full_mah: int
    design_mah: int
    cycles: float
    when: Period = Period()


@dataclass(frozen=True, slots=True)
class Part:
    """The part now fitted as one component."""

    age_hours: float
    fitted_at_hours: float = 0.0
    faulty: bool = False


@dataclass(frozen=True)
class Instrument:
    """One stick. Lives, failures and messages call it by `name`, which is unique in a fleet."""

    key: str
    """What an entry calls it: the chip ID, or the first name of a stick that has shown none."""
    name: str
    generation: str
    board: str = ""
    retired: bool = False
    earlier_hours: float = 0.0
    use_hours: float = 0.0
    powered_hours: float = 0.0
    last_seen: datetime | None = None
    battery_percent: int | None = None
    runs: tuple[Run, ...] = ()
    glitches: tuple[Glitch, ...] = ()
    failures: tuple[Failure, ...] = ()
    repairs: tuple[PlacedRepair, ...] = ()
    battery: tuple[BatterySample, ...] = ()
    parts: Mapping[str, Part] = field(default_factory=dict)
    notes: Mapping[str, Note] = field(default_factory=dict)
    """Notes that nobody has reviewed, by ID."""
    lives: tuple[Life, ...] = ()
    """In order of use for each component, so their exposures add up along the use axis."""
    diary_hours: float = 0.0
    """The part of `use_hours` that a person entered, and that no log covers."""
    guessed_hours: float = 0.0
    """The part of `use_hours` that comes from a stated number of hours a week."""
    diary_step_hours: float = 0.0
    """How long the line is that a typical diary hour lies in. No failure is placed more finely."""

    @property
    def logged_hours(self) -> float:
        """The part of `use_hours` that the stick or `listen` recorded."""
        return max(0.0, self.use_hours - self.diary_hours - self.guessed_hours)


@dataclass(frozen=True)
class History:
    """A whole fleet. Every life here has a component and a generation."""

    instruments: tuple[Instrument, ...] = ()
    imported_lives: tuple[Life, ...] = ()
    simulated: bool = False
    gaps: tuple[str, ...] = ()
    """What the data leave unknown, as sentences."""
    currency: str = ""
    """Of every repair cost here, such as `CAD`. Empty if no entry names one."""

    @property
    def lives(self) -> tuple[Life, ...]:
        return (*(life for one in self.instruments for life in one.lives), *self.imported_lives)

    @property
    def failures(self) -> tuple[Failure, ...]:
        return tuple(failure for one in self.instruments for failure in one.failures)
