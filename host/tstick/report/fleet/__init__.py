"""The report on a fleet."""

from tstick.report.fleet.contents import Report

__all__ = ["Report"]
