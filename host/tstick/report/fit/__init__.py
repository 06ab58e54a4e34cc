"""What one life table shows."""

from tstick.report.fit.contents import FitReport

__all__ = ["FitReport"]
