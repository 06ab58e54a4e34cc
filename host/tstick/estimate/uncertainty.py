"""The public path of `Estimate`, with what makes one."""

from tstick.survival.uncertainty import *  # noqa: F403
