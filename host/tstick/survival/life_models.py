"""What `fit_lives` finds in one life table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc, ndtr

from tstick.survival.likelihood import Family
from tstick.survival.region import Region
from tstick.survival.uncertainty import LEVEL, Estimate, Floats

ModelName = Literal["exponential", "weibull", "lognormal", "limited_weibull"]
MODEL_TITLES: Mapping[ModelName, str] = {
    "exponential": "Exponential",
    "weibull": "Weibull",
    "lognormal": "Log-normal",
    "limited_weibull": "Limited Weibull",
}

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class ChiSquareTest:
    """A statistic, and the chance of one as large if the hypothesis held."""

    statistic: float
    degrees_of_freedom: int
    p_value: float

    @classmethod
    def of(cls, statistic: float, degrees_of_freedom: int) -> "ChiSquareTest":
        statistic = max(float(statistic), 0.0)
        return cls(statistic, degrees_of_freedom, float(chdtrc(degrees_of_freedom, statistic)))

    @property
    def rejected(self) -> bool:
        return self.p_value < SIGNIFICANCE


@dataclass(frozen=True)
class SurvivalCurve:
    """Steps with a band. Each value holds from its age until the next."""

    hours: tuple[float, ...]
    survival: tuple[float, ...]
    low: tuple[float, ...]
    high: tuple[float, ...]


@dataclass(frozen=True)
class LifeModel:
    """A maximum-likelihood fit, with ages in the unit of its lives.

    exponential       S(t) = exp(-rate t)
    weibull           S(t) = exp(-(t / scale)^shape)
    lognormal         S(t) = Φ((mu - ln t) / sigma)
    limited_weibull   S(t) = 1 - fraction + fraction exp(-(t / scale)^shape)
    """

    name: ModelName
    parameters: Mapping[str, Estimate]
    b10_hours: Estimate
    """The age by which a tenth have failed."""
    log_likelihood: float
    aicc: float | None
    """None where there are too few lives to define it."""
    allowed: tuple[tuple[float, ...], ...] = field(default=(), repr=False, compare=False)
    """The fractions, offsets and slopes of the `Region` that every interval comes from."""

    @property
    def region(self) -> Region:
        family: Family = "lognormal" if self.name == "lognormal" else "weibull"
        return Region(family, *map(np.array, self.allowed))

    def reliability(self, age: float) -> Estimate:
        """The share of parts that last to this age."""
        return self.region.reliability(age)

    def b_life(self, percent: float) -> Estimate:
        """The age by which this percentage have failed."""
        return self.region.age_by_which(percent / 100)

    def mean_life(self) -> Estimate:
        return self.region.mean()

    def survival(self, hours: ArrayLike) -> Floats:
        ages = np.asarray(hours, dtype=float)
        fitted = {name: estimate.value for name, estimate in self.parameters.items()}
        with np.errstate(divide="ignore", over="ignore"):
            if self.name == "exponential":
                return np.asarray(np.exp(-fitted["rate"] * ages))
            if self.name == "lognormal":
                return np.asarray(ndtr((fitted["mu"] - np.log(ages)) / fitted["sigma"]))
            share = fitted.get("fraction", 1.0)
            lasting = np.exp(-((ages / fitted["scale"]) ** fitted["shape"]))
            return np.asarray(1 - share + share * lasting)


@dataclass(frozen=True)
class LifeStudy:
    """A model is either in `models` or, with the reason, in `refusals`.

    The limited-failure Weibull is in neither, unless the data call for it or it was asked for.
    """

    lives: int
    failures: int
    exposure_hours: float
    rate_bounds: Estimate | None
    """Failures over exposure, with exact Poisson limits. None without exposure."""
    curve: SurvivalCurve
    models: Mapping[ModelName, LifeModel]
    refusals: Mapping[ModelName, str]
    best: ModelName | None
    """The model with the lowest AICc."""
    notes: tuple[str, ...]
    confidence: float = LEVEL
    curve_method: Literal["Kaplan-Meier", "Turnbull"] = "Kaplan-Meier"
    constant_rate_test: ChiSquareTest | None = None
    """The likelihood ratio of a Weibull life against a constant rate."""
    fit_test: ChiSquareTest | None = None
    """Whether failures came at the ages that `best` expects. None with too few to tell."""
    unit: str = "hours"
    """Of every age, whatever its field is called."""
