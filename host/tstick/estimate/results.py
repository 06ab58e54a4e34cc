"""What `estimate_fleet` finds. Hours are use hours, and shares and chances are fractions."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Literal

from tstick.survival.life_models import LifeStudy
from tstick.survival.uncertainty import Estimate

Basis = Literal["prediction", "constant", "wear-out", "early failure"]
"""What a rate rests on: the table alone, the updated constant rate, or a fitted hazard."""

Origin = Literal["given", "logs", "assumed"]


@dataclass(frozen=True)
class Figures:
    """The availability model of one instrument. PMR is infinite if repairs take no time."""

    rate_per_hour: Estimate
    mtbf_hours: Estimate
    mpbf: Estimate
    pir: Estimate
    interruption_chance: Estimate
    """1 - exp(-PIR), which is what the observed share of interrupted performances estimates."""
    repair_hours: Estimate
    pmr: Estimate
    repair_cost: Estimate
    dmc: Estimate


@dataclass(frozen=True)
class ComponentEstimate:
    """One component, as predicted and as updated."""

    name: str
    predicted_rate_per_hour: float
    rate_per_hour: Estimate
    failures: int
    exposure_hours: float
    basis: Basis
    reason: str
    """Why the rate has that basis, as a sentence."""
    repair_hours: Estimate
    repair_cost: Estimate
    repairs_recorded: int
    pir_share: float
    dmc_share: float
    rate_source: str
    repair_source: str


@dataclass(frozen=True)
class Target:
    """A requirement, and whether the evidence shows that it is met."""

    limit: float
    verdict: Literal["met", "missed", "not yet shown"]
    hours_needed: float | None
    """Further failure-free hours that would show it met: 0 once it is, None if out of reach."""


@dataclass(frozen=True)
class Improvement:
    """What halving one component's rate would take off PIR and DMC."""

    component: str
    pir_saved: Estimate
    dmc_saved: Estimate
    chance_largest: float
    """The chance that this component truly has the highest rate."""


@dataclass(frozen=True)
class Performances:
    """How the instruments are played, and how often that was interrupted."""

    hours: float
    hours_origin: Origin
    per_month: float
    """For one instrument."""
    per_month_origin: Origin
    logged: int
    interrupted: int
    interrupted_share: Estimate | None


@dataclass(frozen=True)
class Intensity:
    """Mechanical rates go as intensity to the power `exponent`. The fleet's average is 1."""

    level: float
    """The intensity that the figures are for. Other than 1, they are a what-if."""
    exponent: Estimate
    basis: Literal["assumption", "regression"]
    reason: str
    components: tuple[str, ...]
    gestures_per_hour: float | None
    """Shakes, jabs and presses at intensity 1, or None if none was logged."""


@dataclass(frozen=True)
class Trend:
    """The Laplace test of whether failures come faster or slower as hours accumulate."""

    verdict: Literal["worsening", "improving", "no trend", "too few failures"]
    failures: int
    score: float | None = None
    p_value: float | None = None


@dataclass(frozen=True)
class Forecast:
    """When a battery will cross a limit. None is further off than the data can tell."""

    reached: bool
    hours: Estimate
    """Use hours from the last sample."""
    earliest: date | None
    latest: date | None


@dataclass(frozen=True)
class BatteryFade:
    """The battery now fitted. `reason` says what the forecasts rest on, or why there are none."""

    reason: str
    capacity_share: float | None = None
    """Of the design capacity."""
    runtime_hours: float | None = None
    """On a full charge."""
    fade_per_100_hours: Estimate | None = None
    worn: Forecast | None = None
    """Reaching 80 % of the design capacity."""
    too_short: Forecast | None = None
    """No longer lasting a performance."""


@dataclass(frozen=True)
class InstrumentEstimate:
    """One stick, at its own parts' ages and its own playing intensity."""

    name: str
    generation: str
    next_show_chance: Estimate
    """That no new failure begins in one performance. It takes `faulty_parts` as repaired."""
    faulty_parts: tuple[str, ...]
    intensity: float | None
    trend: Trend
    battery: BatteryFade
    rate_per_hour: Estimate | None = None
    """Over its next performance. Its own record moves it from the fleet's."""
    counted_failures: int = 0
    exposure_hours: float = 0.0
    """That record, with any imported lives that name the stick."""


@dataclass(frozen=True)
class GenerationEstimate:
    """One generation, from its own data alone."""

    name: str
    share: float
    """Its weight in the fleet's figures."""
    instruments: int
    use_hours: float
    failures: int
    is_prediction: bool
    figures: Figures
    components: Mapping[str, ComponentEstimate]
    studies: Mapping[str, LifeStudy]
    """Survival curve and fits, for each component that has lives."""
    sticks_differ: bool = False
    """One rate for all its sticks is rejected."""
    dispersion: float = 1.0
    """How many times more its failure counts vary than independent failures would make them."""


@dataclass(frozen=True)
class Comparison:
    """The newer generation's failure rate over the older one's."""

    newer: str
    older: str
    rate_ratio: Estimate
    chance_newer_is_better: float
    verdict: Literal["better", "worse", "not yet shown"]


@dataclass(frozen=True)
class Milestone:
    """The figures that the first `use_hours` of the logs give."""

    use_hours: float
    failures: int
    pir: Estimate
    pmr: Estimate
    dmc: Estimate


@dataclass(frozen=True)
class Bound:
    """The field data are too few for a figure, so they show only each interval's worse end."""

    sharpen: tuple[str, ...]
    """What would narrow the intervals, as sentences."""


@dataclass(frozen=True)
class FleetEstimate:
    """Everything that the report says. The fleet is its generations, mixed by use hours."""

    is_prediction: bool
    """There are no field data, so every value is the component table's."""
    use_hours: float
    failures: int
    performances: Performances
    figures: Figures
    targets: Mapping[str, Target]
    """For `pir`, an upper limit, and `pmr`, a lower one. DMC has no target."""
    components: Mapping[str, ComponentEstimate]
    improvements: tuple[Improvement, ...]
    """Largest saving in PIR first."""
    generations: Mapping[str, GenerationEstimate]
    comparison: Comparison | None
    intensity: Intensity
    trend: Trend
    instruments: Mapping[str, InstrumentEstimate]
    milestones: tuple[Milestone, ...]
    """From the prediction at zero hours to the present figures."""
    assumptions: tuple[str, ...]
    gaps: tuple[str, ...]
    """What the estimate could not use, beyond the history's own gaps."""
    bound: Bound | None = None
    """None for a prediction, and once the data support a figure."""
    misfits: tuple[str, ...] = ()
    """Where the records contradict the model, as sentences."""
    currency: str = ""
    """Of every cost. Empty if neither the table nor a repair names it."""
