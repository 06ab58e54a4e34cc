"""Importing another laptop's store."""

from collections.abc import Iterator, Set

from tstick.domain.entries import Played, Repair
from tstick.domain.evidence import is_simulated
from tstick.domain.numbers import counted
from tstick.errors import TStickError
from tstick.maintenance.import_lives import tables_in_force
from tstick.maintenance.import_result import Outcome
from tstick.maintenance.import_rows import identity_of
from tstick.maintenance.life_overlap import compare
from tstick.maintenance.roster import Roster
from tstick.store import Store


def import_store(store: Store, other: Store) -> Outcome:
    """Add all that `other` has. What both laptops were told apart is then looked at once."""
    _refuse_to_mix(store, other)
    ours, theirs = set(store.revisions()), set(other.revisions())
    merged = store.merge(other)
    outcome = Outcome("store", added=merged.records + merged.sightings + merged.revisions)
    outcome.summary = (
        f"{counted(merged.records, 'new record')}, {counted(merged.sightings, 'new sync time')} "
        f"and {counted(merged.revisions, 'entry revision')}"
    )
    outcome.warnings += _settle_life_tables(store, ours - theirs, theirs - ours)
    outcome.warnings += _entered_twice(store, ours - theirs, theirs - ours)
    return outcome


def _refuse_to_mix(store: Store, other: Store) -> None:
    """Records cannot be undone, so simulated ones must never get in among real ones."""
    ours, theirs = ({is_simulated(log.chip_id) for log in one.sources()} for one in (store, other))
    if ours == {False} and True in theirs:
        raise TStickError(
            f"{other.path} holds simulated sticks, and {store.path} real ones. "
            "Read it by itself, with --store."
        )


def _settle_life_tables(store: Store, ours: Set[str], theirs: Set[str]) -> Iterator[str]:
    held = tables_in_force(store.revisions())
    # In ID order, so that both laptops would keep the same one of two equal tables.
    pairs = sorted(sorted((a, b)) for a in ours & held.keys() for b in theirs & held.keys())
    for first, second in pairs:
        if first not in held or second not in held:
            continue
        overlap = compare(held[first].lives, held[second].lives)
        if overlap.evident and (overlap.precedes or overlap.extends):
            kept, dropped = (first, second) if overlap.precedes else (second, first)
            store.revise(dropped, held.pop(dropped), undone=True)
            yield f"Life table {kept} holds all of {dropped}, which is undone so as to count once."
        elif overlap.same_parts or overlap.shared or held[first].source == held[second].source:
            yield (
                f"Life tables {first} and {second} may tell of the same parts. If they do, "
                "withdraw one with `tstick entries undo`."
            )


def _entered_twice(store: Store, ours: Set[str], theirs: Set[str]) -> Iterator[str]:
    evidence = store.evidence()
    roster = Roster(evidence)
    for kind, noun, thing in ((Repair, "Repairs", "part"), (Played, "Diary lines", "stick")):
        told = {
            entry.id: identity_of(entry.content, roster)
            for entry in evidence.entries
            if isinstance(entry.content, Repair | Played) and type(entry.content) is kind
        }
        here = {identity: entry_id for entry_id, identity in told.items() if entry_id in ours}
        for entry_id, identity in told.items():
            if entry_id in theirs and identity in here:
                yield (
                    f"{noun} {here[identity]} and {entry_id} are of one {thing} on one day. If "
                    f"both laptops entered the same, run `tstick entries undo {entry_id}`."
                )
