"""The SQLite file that holds raw records and people's entries, and nothing derived from them."""

from tstick.store.store import Store, read_evidence

__all__ = ["Store", "read_evidence"]
