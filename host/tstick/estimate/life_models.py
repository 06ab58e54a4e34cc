"""The public path of what `fit_lives` returns."""

from tstick.survival.life_models import *  # noqa: F403
