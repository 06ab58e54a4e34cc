"""The SQLite file that holds raw records and people's entries, and nothing derived from them."""

from tstick.store.store import Store, open_to_read, read_evidence

__all__ = ["Store", "open_to_read", "read_evidence"]
