"""The public path of `Estimate`."""

from tstick.survival.uncertainty import Estimate

__all__ = ["Estimate"]
