"""Which logs and entries belong to the same stick."""

import re
from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime

from tstick.domain.entries import Entry, InstrumentFacts, LifeTable, Review
from tstick.domain.evidence import Evidence, Log
from tstick.domain.lives import Life
from tstick.domain.names import folded, stock_name

_TOLD_APART = re.compile(r" \([0-9a-f]{6}\)$")
"""How an export names one of two sticks of the same name. It is no third stick."""


@dataclass
class Dossier:
    """Everything known of one stick. `generation` may be empty, and `aliases` are folded."""

    key: str
    name: str
    aliases: set[str] = field(default_factory=set)
    generation: str = ""
    board: str = ""
    earlier_hours: float = 0.0
    retired: bool = False
    logs: list[Log] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    retired_at: datetime | None = None

    def add_log(self, log: Log) -> None:
        self.logs.append(log)
        self.aliases.add(folded(log.source.name))
        if log.source.chip_id:
            self.name = log.source.name or self.name
        self.generation = log.source.generation or self.generation
        self.board = log.source.board or self.board

    def add_facts(self, facts: InstrumentFacts, made: datetime | None) -> None:
        self.name = facts.name or self.name
        self.generation = facts.generation or self.generation
        if facts.earlier_hours is not None:
            self.earlier_hours = facts.earlier_hours
        if facts.retired is not None:
            self.retired = facts.retired
            self.retired_at = (self.retired_at or made) if facts.retired else None


class _Fleet:
    """The dossiers so far, and the names that lead to them."""

    def __init__(self, evidence: Evidence) -> None:
        self._names_given: dict[str, list[str]] = {}
        for entry in evidence.entries:
            if isinstance(facts := entry.content, InstrumentFacts) and facts.name:
                self._names_given.setdefault(facts.instrument, []).append(folded(facts.name))
        self.dossiers: dict[str, Dossier] = {}
        self._spelt: dict[str, Dossier] = {}
        self._bearers: dict[str, Dossier] = {}
        for log in evidence.logs:
            if chip_id := log.source.chip_id:
                dossier = self.dossiers.setdefault(chip_id, Dossier(chip_id, chip_id))
                dossier.add_log(log)
                self._spelt.setdefault(log.source.name.casefold(), dossier)
        for key, dossier in self.dossiers.items():
            self._answers_to(dossier, [*dossier.aliases, *self._names_given.get(key, ())])

    def called(self, label: str) -> Dossier:
        """The stick with this key or name. Of two that fold alike, the one that is spelt so."""
        if label in self.dossiers:
            return self.dossiers[label]
        aliases = [folded(label), *self._names_given.get(label, ())]
        known = (self._bearers[alias] for alias in aliases if alias in self._bearers)
        dossier = self._spelt.get(label.casefold()) or next(known, None)
        dossier = dossier or self.dossiers.setdefault(label, Dossier(label, label))
        self._answers_to(dossier, aliases)
        return dossier

    def _answers_to(self, dossier: Dossier, aliases: list[str]) -> None:
        dossier.aliases.update(aliases)
        for alias in aliases:
            self._bearers.setdefault(alias, dossier)


def gather(evidence: Evidence) -> list[Dossier]:
    """One dossier for each stick, sorted by name.

    A chip ID settles identity. What carries only a name (a stock stick that was listened to, an
    inventory row, an imported life) joins the stick that bears that name in any spelling, so a
    stick keeps its past when flashed.
    """
    fleet = _Fleet(evidence)
    for log in evidence.logs:
        if not log.source.chip_id:
            fleet.called(log.source.name).add_log(log)
    lives: list[Life] = []
    for entry in evidence.entries:
        if isinstance(entry.content, InstrumentFacts):
            fleet.called(entry.content.instrument).add_facts(entry.content, entry.made)
        elif isinstance(entry.content, LifeTable):
            lives += entry.content.lives
        elif not isinstance(entry.content, Review):
            fleet.called(entry.content.instrument).entries.append(entry)
    for life in lives:
        if life.instrument and not _TOLD_APART.search(life.instrument):
            dossier = fleet.called(stock_name(life.instrument))
            if not dossier.logs:
                dossier.generation = dossier.generation or life.generation or ""
    return _named_apart(list(fleet.dossiers.values()))


def _named_apart(dossiers: list[Dossier]) -> list[Dossier]:
    bearers = Counter(dossier.name.casefold() for dossier in dossiers)
    for dossier in dossiers:
        if bearers[dossier.name.casefold()] > 1:
            dossier.name = f"{dossier.name} ({dossier.key[-6:]})"
    return sorted(dossiers, key=lambda dossier: dossier.name.casefold())
