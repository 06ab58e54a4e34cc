"""Importing a life table so that no life counts twice. A table is one entry, updated as a whole."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePath

from tstick.cache import history_of
from tstick.domain.entries import LifeTable
from tstick.domain.lives import Life
from tstick.errors import TStickError
from tstick.maintenance.ids import match_id
from tstick.maintenance.import_result import Outcome, imported_id
from tstick.maintenance.life_overlap import compare, fingerprint, not_given_by
from tstick.maintenance.wording import describe_table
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


def import_lives(store: Store, table: LifeTable, *, add: bool, replace: str | None) -> Outcome:
    """Add a table, or update the ones it extends. `add` and `replace` settle a doubtful case."""
    if add or replace:
        return _import(store, table, add=add, replace=replace)
    unlogged = _without_logged_lives(store, table)
    if not unlogged.lives:
        outcome = Outcome(KIND, unchanged=1, summary=describe_table(table))
    else:
        outcome = _import(store, unlogged, add=False, replace=None)
    if unlogged != table:
        left_out = sum(x.count for x in table.lives) - sum(x.count for x in unlogged.lives)
        outcome.warnings.append(
            f"Lives left out because a stick's log gives them already: {left_out:,}. "
            "Give --add if they are other parts."
        )
    return outcome


def _import(store: Store, table: LifeTable, *, add: bool, replace: str | None) -> Outcome:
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
        replaced = _superseded(table, held)

    if not replaced:
        entry_id = _new_id(table, held)
        # Bringing an undone table back is this person's decision, not a repeat of its import.
        store.revise(entry_id, table, imported_from="" if entry_id in revisions else table.source)
        outcome = Outcome(KIND, added=1, summary=f"{describe_table(table)}, as entry {entry_id}")
    else:
        store.revise(replaced[0], table, imported_from=table.source)
        for entry_id in replaced[1:]:
            store.revise(entry_id, held[entry_id], undone=True)
        earlier = " and ".join(
            f"{held[one].source}'s {describe_table(held[one])}, entry {one}" for one in replaced
        )
        summary = f"{describe_table(table)}, in place of {earlier}"
        outcome = Outcome(KIND, updated=len(replaced), summary=summary)
    if not add:
        others = {entry_id: old for entry_id, old in held.items() if entry_id not in replaced}
        outcome.warnings += _settle_beside(store, table, others)
    return outcome


def _settle_beside(store: Store, table: LifeTable, held: Mapping[str, LifeTable]) -> Iterator[str]:
    """Take from older tables the named parts that `table` carries on, and point out the rest."""
    for old_id, old in held.items():
        overlap, rest = compare(old.lives, table.lives), not_given_by(table.lives, old.lives)
        if rest != old.lives:
            store.revise(old_id, LifeTable(old.source, rest), imported_from=table.source)
            yield (
                f"Some of these lives were in {old.source}, and count once: entry {old_id} now "
                f"holds {describe_table(LifeTable(old.source, rest))}."
            )
        elif overlap.same_components and (
            overlap.extends or overlap.precedes or overlap.shared or _same_name(old, table)
        ):
            yield (
                f"These count beside {old.source}. If they are the same parts, withdraw the older "
                f"table with `tstick entries undo {old_id}`."
            )


def _unchanged(table: LifeTable, entry_id: str, held: Mapping[str, LifeTable]) -> Outcome:
    summary = f"{describe_table(table)}, already held as entry {entry_id} ({held[entry_id].source})"
    outcome = Outcome(KIND, unchanged=1, summary=summary)
    if not compare(held[entry_id].lives, table.lives).same:
        outcome.warnings.append(
            f"Entry {entry_id} is another version of this table. Give --replace "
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
        if overlap.precedes and overlap.evident and not (overlap.same or _corrects(old, table)):
            return entry_id
    return None


def _superseded(table: LifeTable, held: Mapping[str, LifeTable]) -> list[str]:
    """The entries of which `table` is a new version. Raises if that cannot be told."""
    replaced = []
    for entry_id, old in held.items():
        overlap, rest = compare(old.lives, table.lives), not_given_by(table.lives, old.lives)
        follows = overlap.extends and (overlap.evident or _same_name(old, table))
        if follows or not rest or _corrects(old, table):
            replaced.append(entry_id)
        elif _contradicts(rest, table.lives):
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


def _contradicts(old: Sequence[Life], new: Sequence[Life]) -> bool:
    """Whether they seem to tell of the same parts, though neither follows from the other."""
    overlap = compare(old, new)
    return overlap.same_parts or overlap.alike


def _corrects(old: LifeTable, table: LifeTable) -> bool:
    """Whether `table` is the same file, edited."""
    if not _same_name(old, table) or len(table.lives) < len(old.lives) / 2:
        return False
    overlap = compare(old.lives, table.lives)
    return overlap.shared >= 0.5 and (overlap.evident or not overlap.precedes)


def _without_logged_lives(store: Store, table: LifeTable) -> LifeTable:
    """An export repeats what the logs give."""
    if not any(life.instrument for life in table.lives):
        return table
    logged = [life for one in history_of(store.evidence()).instruments for life in one.lives]
    rest = not_given_by(logged, table.lives)
    # An export gives each life a generation; a lab's own table of earlier parts seldom does.
    exported = [life for life in rest if life.generation]
    if exported and not_given_by(exported, logged) != tuple(logged):
        raise TStickError(
            f"{table.source} carries on lives that this store's logs give, as another laptop's "
            "export does. Import that laptop's store instead, or give --add for other parts."
        )
    return LifeTable(table.source, rest)


def _new_id(table: LifeTable, held: Mapping[str, LifeTable]) -> str:
    entry_id = imported_id("lives", *fingerprint(table.lives))
    while entry_id in held:
        entry_id = imported_id(entry_id)
    return entry_id


def _same_name(one: LifeTable, other: LifeTable) -> bool:
    return PurePath(one.source).stem.casefold() == PurePath(other.source).stem.casefold()


def _detail(table: LifeTable) -> int:
    return any(one.instrument for one in table.lives) + any(one.generation for one in table.lives)
