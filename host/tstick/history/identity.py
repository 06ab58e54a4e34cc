"""Which logs and entries belong to the same stick."""

from collections import Counter
from dataclasses import dataclass, field

from tstick.domain.entries import Entry, InstrumentFacts, LifeTable, Review
from tstick.domain.evidence import Evidence, Log


@dataclass
class Dossier:
    """Everything known of one stick. `generation` is empty if nothing says."""

    key: str
    name: str
    aliases: set[str] = field(default_factory=set)
    generation: str = ""
    board: str = ""
    earlier_hours: float = 0.0
    retired: bool = False
    logs: list[Log] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)

    def add_log(self, log: Log) -> None:
        self.logs.append(log)
        self.aliases.add(log.source.name.casefold())
        if log.source.chip_id:
            self.name = log.source.name or self.name
        self.generation = log.source.generation or self.generation
        self.board = log.source.board or self.board

    def add_facts(self, facts: InstrumentFacts) -> None:
        self.name = facts.name or self.name
        self.generation = facts.generation or self.generation
        if facts.earlier_hours is not None:
            self.earlier_hours = facts.earlier_hours
        if facts.retired is not None:
            self.retired = facts.retired


def gather(evidence: Evidence) -> list[Dossier]:
    """One dossier for each stick, sorted by name.

    A chip ID settles identity. What carries only a name (a stock stick that was listened to, an
    inventory row) joins the stick that bears that name, so a stick keeps its past when flashed.
    """
    dossiers: dict[str, Dossier] = {}
    for log in evidence.logs:
        if chip_id := log.source.chip_id:
            dossiers.setdefault(chip_id, Dossier(chip_id, chip_id)).add_log(log)
    names_given: dict[str, list[str]] = {}
    for entry in evidence.entries:
        if isinstance(facts := entry.content, InstrumentFacts) and facts.name:
            names_given.setdefault(facts.instrument, []).append(facts.name.casefold())
    for key, dossier in dossiers.items():
        dossier.aliases.update(names_given.get(key, ()))

    def called(label: str) -> Dossier:
        if label in dossiers:
            return dossiers[label]
        aliases = [label.casefold(), *names_given.get(label, ())]
        known = (one for alias in aliases for one in dossiers.values() if alias in one.aliases)
        dossier = next(known, None) or dossiers.setdefault(label, Dossier(label, label))
        dossier.aliases.update(aliases)
        return dossier

    for log in evidence.logs:
        if not log.source.chip_id:
            called(log.source.name).add_log(log)
    for entry in evidence.entries:
        if isinstance(entry.content, InstrumentFacts):
            called(entry.content.instrument).add_facts(entry.content)
        elif not isinstance(entry.content, Review | LifeTable):
            called(entry.content.instrument).entries.append(entry)

    return _named_apart(list(dossiers.values()))


def _named_apart(dossiers: list[Dossier]) -> list[Dossier]:
    bearers = Counter(dossier.name.casefold() for dossier in dossiers)
    for dossier in dossiers:
        if bearers[dossier.name.casefold()] > 1:
            dossier.name = f"{dossier.name} ({dossier.key[-6:]})"
    return sorted(dossiers, key=lambda dossier: dossier.name.casefold())
