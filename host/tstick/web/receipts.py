"""What came of a form, kept from its POST until the next page shows it."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

_MOST_KEPT = 50


@dataclass(frozen=True)
class Receipt:
    """`undo` holds the IDs of the entries made. A refused form comes back with what was `typed`."""

    lines: Sequence[str] = ()
    undo: Sequence[str] = ()
    restore: Sequence[str] = ()
    """The IDs of the entries that were undone."""
    refused: bool = False
    typed: Mapping[str, str] = field(default_factory=dict)


class Receipts:
    """The address carries only a key, so no link can put words on a page."""

    def __init__(self) -> None:
        self._kept: dict[str, Receipt] = {}

    def keep(self, receipt: Receipt) -> str:
        key = secrets.token_urlsafe(6)
        self._kept[key] = receipt
        for old in list(self._kept)[:-_MOST_KEPT]:
            self._kept.pop(old, None)
        return key

    def take(self, key: str) -> Receipt:
        return self._kept.pop(key, Receipt())
