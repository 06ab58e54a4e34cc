"""From a fleet's history to the figures that it supports, as pure functions."""
