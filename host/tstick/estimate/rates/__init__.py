"""From a fleet's lives to its failure rates, with joint draws from their uncertainty."""

from tstick.estimate.rates.mix import FleetRates, estimate_rates

__all__ = ["FleetRates", "estimate_rates"]
