"""Importing a life table so that no life counts twice. A table is one entry, updated as a whole."""

from collections.abc import Mapping, Sequence
from pathlib import PurePath

from tstick.domain.entries import LifeTable
from tstick.domain.numbers import counted
from tstick.errors import TStickError
from tstick.history.derive import derive_history
from tstick.maintenance.ids import match_id
from tstick.maintenance.life_overlap import compare, fingerprint
from tstick.maintenance.outcome import Outcome, imported_id
from tstick.store import Store
from tstick.store.revisions import Revision

KIND = "life table"


def tables_in_force(revisions: Mapping[str, Sequence[Revision]]) -> dict[str, LifeTable]:
    """The life tables that count, by entry ID."""
    return {
        entry_id: states[-1].content
        for entry_id, states in revisions.items()
        if isinstance(states[-1].content, LifeTable) and not states[-1].undone
    }


def describe_table(table: LifeTable) -> str:
    """Its size and components, as a phrase."""
    count = sum(life.count for life in table.lives)
    lives = "1 life" if count == 1 else f"{count:,} lives"
    failures = counted(sum(life.count for life in table.lives if life.failed), "failure")
    components = ", ".join(sorted({life.component or "" for life in table.lives}))
    return f"{lives} with {failures} ({components})"


def import_lives(store: Store, table: LifeTable, *, add: bool, replace: str | None) -> Outcome:
    """Add a table, or update the ones it extends. `add` and `replace` settle a doubtful case."""
    revisions = store.revisions()
    held = tables_in_force(revisions)
    if replace:
        replaced = [match_id(replace, held, "life table", "tstick entries")]
        if fingerprint(held[replaced[0]].lives) == fingerprint(table.lives):
            return _unchanged(table, replaced[0], held)
    elif holder := _holder(table, held, revisions, exactly=add):
        return _unchanged(table, holder, held)
    elif add:
        replaced = []
    else:
        _refuse_logged_lives(store, table)
        replaced = _superseded(table, held)

    if not replaced:
        entry_id = _new_id(table, held)
        # Bringing an undone table back is this person's decision, not a repeat of its import.
        store.revise(entry_id, table, imported_from="" if entry_id in revisions else table.source)
        outcome = Outcome(KIND, added=1, summary=f"{describe_table(table)}, as entry {entry_id}")
        outcome.warnings += (
            f"These count beside {old.source}. If they are the same parts, now older, run "
            f"`tstick entries undo {old_id}`."
            for old_id, old in held.items()
            if not add and compare(old.lives, table.lives).extends
        )
        return outcome
    store.revise(replaced[0], table, imported_from=table.source)
    for entry_id in replaced[1:]:
        store.revise(entry_id, held[entry_id], undone=True)
    earlier = " and ".join(
        f"{held[one].source}'s {describe_table(held[one])}, entry {one}" for one in replaced
    )
    return Outcome(
        KIND, updated=len(replaced), summary=f"{describe_table(table)}, in place of {earlier}"
    )


def _unchanged(table: LifeTable, entry_id: str, held: Mapping[str, LifeTable]) -> Outcome:
    summary = f"{describe_table(table)}, already held as entry {entry_id} ({held[entry_id].source})"
    outcome = Outcome(KIND, unchanged=1, summary=summary)
    if not compare(held[entry_id].lives, table.lives).same:
        outcome.warnings.append(
            f"Entry {entry_id} is a later or larger version of this table. Give --replace "
            f"{entry_id} to use this one instead, or --add if these are other parts."
        )
    return outcome


def _holder(
    table: LifeTable,
    held: Mapping[str, LifeTable],
    revisions: Mapping[str, Sequence[Revision]],
    *,
    exactly: bool,
) -> str | None:
    """The entry that already has all that `table` says."""
    wanted = fingerprint(table.lives)
    for entry_id, old in held.items():
        if fingerprint(old.lives) == wanted:
            return entry_id
    for entry_id, old in () if exactly else held.items():
        versions = (state.content for state in revisions[entry_id][:-1])
        if any(isinstance(one, LifeTable) and fingerprint(one.lives) == wanted for one in versions):
            return entry_id
        overlap = compare(old.lives, table.lives)
        if overlap.same and _detail(table) <= _detail(old):
            return entry_id
        if overlap.precedes and overlap.evident and not (overlap.same or _same_name(old, table)):
            return entry_id
    return None


def _superseded(table: LifeTable, held: Mapping[str, LifeTable]) -> list[str]:
    """The entries of which `table` is a new version. Raises if that cannot be told."""
    replaced = []
    for entry_id, old in held.items():
        overlap, same_name = compare(old.lives, table.lives), _same_name(old, table)
        corrected = same_name and overlap.shared >= 0.5 and len(table.lives) >= len(old.lives) / 2
        if corrected or (overlap.extends and (overlap.evident or same_name)):
            replaced.append(entry_id)
        elif overlap.same_parts or overlap.shared >= 0.5 or (same_name and overlap.same_components):
            raise TStickError(
                f"{table.source} may tell of the same parts as entry {entry_id} ({old.source}, "
                f"{describe_table(old)}). Give --replace {entry_id} if it is a new version of "
                "that table, or --add if these are other parts."
            )
    together = [life for entry_id in replaced for life in held[entry_id].lives]
    if len(replaced) > 1 and not compare(together, table.lives).extends:
        raise TStickError(
            f"{table.source} could be a new version of entry {' or '.join(replaced)}. "
            "Give --replace with one of them, or --add if these are other parts."
        )
    return replaced


def _refuse_logged_lives(store: Store, table: LifeTable) -> None:
    if not any(life.instrument for life in table.lives):
        return
    for stick in derive_history(store.evidence()).instruments:
        if compare(stick.lives, table.lives).same_parts:
            raise TStickError(
                f"{table.source} has lives of {stick.name} that its log already gives, as an "
                "export does. Leave those rows out, or give --add if they are other parts."
            )


def _new_id(table: LifeTable, held: Mapping[str, LifeTable]) -> str:
    entry_id = imported_id("lives", *fingerprint(table.lives))
    while entry_id in held:
        entry_id = imported_id(entry_id)
    return entry_id


def _same_name(one: LifeTable, other: LifeTable) -> bool:
    return PurePath(one.source).stem.casefold() == PurePath(other.source).stem.casefold()


def _detail(table: LifeTable) -> int:
    return any(one.instrument for one in table.lives) + any(one.generation for one in table.lives)
