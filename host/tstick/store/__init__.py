"""The SQLite file, which holds the evidence with nothing derived from it."""

from tstick.store.store import Store, open_to_read, read_evidence

__all__ = ["Store", "open_to_read", "read_evidence"]
