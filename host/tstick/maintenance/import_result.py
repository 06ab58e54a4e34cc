"""What an import did."""

from dataclasses import dataclass, field
from hashlib import sha256


@dataclass
class Outcome:
    """The counts are of entries, or for a store of records and revisions."""

    kind: str
    added: int = 0
    updated: int = 0
    unchanged: int = 0
    summary: str = ""
    warnings: list[str] = field(default_factory=list)
    how_read: list[str] = field(default_factory=list)
    """For a life table: which column was what, and which code meant failure."""

    @property
    def changed(self) -> bool:
        return bool(self.added or self.updated)


def imported_id(*identity: object) -> str:
    """An ID that every laptop gives the same row, so that merged stores hold it once."""
    return "e" + sha256("\0".join(map(str, identity)).encode()).hexdigest()[:10]
