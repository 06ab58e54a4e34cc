"""What a plan is asked about: the sticks, the schedule, and who repairs what."""

from collections.abc import Mapping
from dataclasses import dataclass, field

HOURS_A_DAY = 24.0
HOURS_A_MONTH = 365.25 * HOURS_A_DAY / 12


@dataclass(frozen=True)
class Job:
    """What it takes for the artist to repair one component."""

    action: str
    tools: tuple[str, ...] = ()


JOBS: Mapping[str, Job] = {
    "battery": Job("swap", ("screwdriver",)),
    "capsense": Job("swap", ("screwdriver",)),
    "fsr": Job("solder", ("screwdriver", "soldering_iron")),
    "button": Job("solder", ("screwdriver", "soldering_iron")),
    "resistor": Job("solder", ("screwdriver", "soldering_iron")),
    "connectors": Job("solder", ("screwdriver", "soldering_iron")),
    "touchsensor": Job("rewrap", ("soldering_iron", "heat_gun")),
    "esp32": Job("rebuild", ("screwdriver", "soldering_iron")),
    "imu": Job("rebuild", ("screwdriver", "soldering_iron")),
}


@dataclass(frozen=True)
class Artist:
    upkeep_hours: float = 2.0
    """For repairs between one performance and the next, on all the sticks together."""
    actions: tuple[str, ...] = ("swap",)
    tools: tuple[str, ...] = ("screwdriver",)
    check_days: float = 7.0
    """A failure is diagnosed at the next check or sync. Zero is straight after playing."""
    check_minutes: float = 5.0
    """For each stick."""

    def can_do(self, job: Job) -> bool:
        return job.action in self.actions and set(job.tools) <= set(self.tools)


@dataclass(frozen=True)
class Technician:
    hours_per_month: float = 10.0
    turnaround_days: float = 5.0
    """Business days."""
    cost_per_hour: float = 0.0


@dataclass(frozen=True)
class Stock:
    """A hot spare stick is played with the others. A cold one waits until one of them is out."""

    hot_sticks: int = 0
    cold_sticks: int = 0
    parts: Mapping[str, int] = field(default_factory=dict)
    lead_days: float = 7.0
    """A part is reordered when it is needed, and arrives this much later."""


@dataclass(frozen=True)
class Season:
    """`instruments` sticks are played in every performance, which needs `needed` of them."""

    instruments: int
    needed: int
    performance_hours: float
    performances_per_month: float
    months: float = 12.0
    practice_hours: float = 0.0
    """For each stick, before each performance."""
    intensity: float = 1.0
    target_availability: float = 0.99
    sticks: tuple[str, ...] = ()
    """The store's sticks that take part. By default, those with the lowest rates."""
    artist: Artist = Artist()
    technician: Technician = Technician()
    spares: Stock = field(default_factory=Stock)
    replace_at_hours: Mapping[str, float] = field(default_factory=dict)
    """The age at which a component is replaced before it fails."""
    jobs: Mapping[str, Job] = field(default_factory=lambda: dict(JOBS))

    def artist_repairs(self, component: str) -> bool:
        """A part of the user's own has no job, and goes to the technician."""
        return component in self.jobs and self.artist.can_do(self.jobs[component])

    @property
    def played(self) -> int:
        return self.instruments + self.spares.hot_sticks

    @property
    def owned(self) -> int:
        return self.played + self.spares.cold_sticks

    @property
    def performances(self) -> int:
        return max(1, round(self.months * self.performances_per_month))

    @property
    def gap_hours(self) -> float:
        """From the start of one performance to the start of the next."""
        return HOURS_A_MONTH / self.performances_per_month

    @property
    def hours(self) -> float:
        return self.performances * self.gap_hours
