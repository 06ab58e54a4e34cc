"""Derived history, kept between commands in files that may be thrown away at any time."""

from tstick.cache.histories import history_of, read_history

__all__ = ["history_of", "read_history"]
