"""The public path of what `fit_lives` returns."""

from tstick.survival.life_models import (
    ChiSquareTest,
    LifeModel,
    LifeStudy,
    ModelName,
    SurvivalCurve,
)

__all__ = ["ChiSquareTest", "LifeModel", "LifeStudy", "ModelName", "SurvivalCurve"]
