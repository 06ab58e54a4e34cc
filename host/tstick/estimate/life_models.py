"""The public path of what `fit_lives` returns."""

from tstick.survival.life_models import LifeModel, LifeStudy, ModelName, SurvivalCurve

__all__ = ["LifeModel", "LifeStudy", "ModelName", "SurvivalCurve"]
