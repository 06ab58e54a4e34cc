"""What `fit_lives` finds in one life table."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from tstick.survival.uncertainty import Estimate, Floats

ModelName = Literal["exponential", "weibull", "lognormal"]
MODEL_TITLES: Mapping[ModelName, str] = {
    "exponential": "Exponential",
    "weibull": "Weibull",
    "lognormal": "Log-normal",
}


@dataclass(frozen=True)
class SurvivalCurve:
    """Kaplan-Meier steps with a 90 % band. Each value holds from its age until the next."""

    hours: tuple[float, ...]
    survival: tuple[float, ...]
    low: tuple[float, ...]
    high: tuple[float, ...]


@dataclass(frozen=True)
class LifeModel:
    """A maximum-likelihood fit, in hours.

    exponential   S(t) = exp(-rate t)
    weibull       S(t) = exp(-(t / scale)^shape)
    lognormal     S(t) = Φ((mu - ln t) / sigma)
    """

    name: ModelName
    parameters: Mapping[str, Estimate]
    b10_hours: Estimate
    """The age by which a tenth have failed."""
    log_likelihood: float
    aicc: float | None
    """None where there are too few lives to define it."""

    def survival(self, hours: ArrayLike) -> Floats:
        from scipy.special import ndtr

        ages = np.asarray(hours, dtype=float)
        fitted = {name: estimate.value for name, estimate in self.parameters.items()}
        with np.errstate(divide="ignore", over="ignore"):
            if self.name == "exponential":
                return np.asarray(np.exp(-fitted["rate"] * ages))
            if self.name == "weibull":
                return np.asarray(np.exp(-((ages / fitted["scale"]) ** fitted["shape"])))
            return np.asarray(ndtr((fitted["mu"] - np.log(ages)) / fitted["sigma"]))


@dataclass(frozen=True)
class LifeStudy:
    """Every model is either in `models` or, with the reason, in `refusals`."""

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
