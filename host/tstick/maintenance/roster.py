"""Which stick a sheet means by a name or a number."""

from tstick.domain.evidence import Evidence
from tstick.domain.names import folded, stock_name
from tstick.errors import TStickError
from tstick.history.identity import Dossier, gather

__all__ = ["Roster", "stock_name"]


class Roster:
    """The sticks in a store under every name they have had, and those that a sheet adds."""

    def __init__(self, evidence: Evidence) -> None:
        self._dossiers = gather(evidence)
        self._keys: dict[str, str] = {}
        self.added: list[str] = []

    def key(self, label: str) -> str:
        """What an entry should call the stick. One that is not known yet is added."""
        if label not in self._keys:
            dossier = self.find(label)
            if dossier is None:
                dossier = Dossier(stock_name(label), stock_name(label), {folded(label)})
                self._dossiers.append(dossier)
                self.added.append(dossier.name)
            self._keys[label] = dossier.key
        return self._keys[label]

    def name(self, key: str) -> str:
        """The present name of the stick that an entry calls `key`."""
        known = (one for one in self._dossiers if key == one.key or folded(key) in one.aliases)
        return next((one.name for one in known), key)

    def find(self, label: str) -> Dossier | None:
        """The stick that has this name, or else the one that had it, or else that number."""
        wanted = {label.casefold(), stock_name(label).casefold()}
        sticks = self._dossiers
        matches = (
            [one for one in sticks if wanted & {one.key.casefold(), one.name.casefold()}]
            or [one for one in sticks if folded(label) in one.aliases]
            or [one for one in sticks if one.name.casefold().endswith(f"_{label.casefold()}")]
        )
        if len(matches) > 1:
            names = " and ".join(one.name for one in matches)
            raise TStickError(f"{label!r} could be {names}. Write one of those names in its place.")
        return matches[0] if matches else None
