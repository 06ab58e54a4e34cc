"""Joining imported lives to the sticks that they name."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from tstick.domain.entries import LifeTable
from tstick.domain.evidence import Evidence
from tstick.domain.history import Instrument, Part
from tstick.domain.lives import Life
from tstick.domain.names import folded
from tstick.history.identity import Dossier


def imported_lives(evidence: Evidence, dossiers: Sequence[Dossier], usual: str) -> tuple[Life, ...]:
    """Each under its stick's present name, and with a generation."""
    sticks = {alias: one for one in dossiers for alias in one.aliases}
    sticks |= {label: one for one in dossiers for label in (folded(one.name), one.key)}
    lives = []
    for entry in evidence.entries:
        for life in entry.content.lives if isinstance(entry.content, LifeTable) else ():
            stick = sticks.get(folded(life.instrument)) if life.instrument else None
            name = stick.name if stick else life.instrument
            generation = life.generation or (stick and stick.generation) or usual
            lives.append(replace(life, instrument=name, generation=generation))
    return tuple(lives)


def with_imported_parts(sticks: Sequence[Instrument], lives: Sequence[Life]) -> list[Instrument]:
    """A stick whose only hours are imported lives has the parts that those leave running."""
    running: dict[str | None, dict[str, Part]] = {}
    for life in lives:
        parts = running.setdefault(life.instrument, {})
        if life.component and not life.failed:
            parts[life.component] = Part(life.hours)

    def parts_of(stick: Instrument) -> Mapping[str, Part]:
        if stick.use_hours or stick.name not in running:
            return stick.parts
        told = {one.component for one in stick.failures} | {
            one.repair.component for one in stick.repairs
        }
        known = {n: part for n, part in stick.parts.items() if n in told or stick.earlier_hours}
        return running[stick.name] | known

    return [replace(stick, parts=parts_of(stick)) for stick in sticks]
