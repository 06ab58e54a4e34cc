"""Importing an inventory: facts about each stick, and its comments as notes to review."""

from collections.abc import Sequence
from dataclasses import replace

from tstick.domain.entries import InstrumentFacts
from tstick.domain.names import stock_name
from tstick.domain.numbers import counted
from tstick.files.headers import spelling
from tstick.files.sheets.inventories import InventoryRow
from tstick.maintenance.import_result import Outcome, imported_id
from tstick.maintenance.roster import Roster
from tstick.store import Store
from tstick.store.revisions import Revision


def import_inventory(
    store: Store, roster: Roster, rows: Sequence[InventoryRow], source: str
) -> Outcome:
    """Add the sticks and notes that are new, and update the facts that have changed."""
    revisions = store.revisions()
    outcome = Outcome("inventory")
    new_notes = 0
    for row in rows:
        name = stock_name(row.facts.instrument).casefold()
        facts = _placed(row.facts, roster, outcome)
        entry_id = imported_id("instrument", name)
        if entry_id in revisions and not _differs(facts, revisions[entry_id]):
            outcome.unchanged += 1
        else:
            store.revise(entry_id, facts, imported_from=source)
            outcome.updated += entry_id in revisions
            outcome.added += entry_id not in revisions
        for note in row.notes:
            # A note keeps its first date: seeing the fault again does not move its onset.
            entry_id = imported_id("note", name, spelling(note.text) or note.text)
            if entry_id in revisions:
                outcome.unchanged += 1
                continue
            store.revise(entry_id, replace(note, instrument=facts.instrument), imported_from=source)
            revisions[entry_id] = []
            new_notes += 1
    outcome.added += new_notes
    notes = counted(sum(len(row.notes) for row in rows), "note")
    outcome.summary = f"{counted(len(rows), 'instrument')} and {notes}"
    if new_notes:
        outcome.warnings.append("No note counts as a failure until `tstick review` confirms it.")
    return outcome


def _placed(facts: InstrumentFacts, roster: Roster, outcome: Outcome) -> InstrumentFacts:
    """The facts under the stick's key. What its own board says outranks a spreadsheet."""
    stick = roster.find(facts.instrument)
    if stick and stick.board and facts.generation not in (None, stick.generation):
        outcome.warnings.append(
            f"The inventory has {stick.name} as a {facts.generation}, but it stays a "
            f"{stick.generation} (board {stick.board}). `tstick instrument` can change that."
        )
        facts = replace(facts, generation=None)
    return replace(facts, instrument=roster.key(facts.instrument))


def _differs(facts: InstrumentFacts, states: Sequence[Revision]) -> bool:
    imported = [one.content for one in states if one.imported_from][-1]
    assert isinstance(imported, InstrumentFacts)
    return not states[-1].undone and replace(imported, instrument=facts.instrument) != facts
