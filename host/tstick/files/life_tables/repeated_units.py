"""Rows that name the same unit: its successive repairs, its successive parts, or one life again."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from tstick.domain.lives import Life
from tstick.errors import TStickError
from tstick.files.life_tables.columns import Column
from tstick.files.table_options import LifeOptions

Placed = list[tuple[int, Life]]
"""Lives, each with its place among those given."""

_LEAST_COPIED = 5


def settle_repeats(
    lives: Sequence[Life], ages: Column, ids: Column | None, options: LifeOptions
) -> tuple[Placed | None, list[str]]:
    """The lives as they are to be counted, or None if as they stand, and the reading taken."""
    path = ages.table.path
    if ids is None and options.once:
        raise TStickError(f"{path}: --once needs the column that names each part. Give --id.")
    if ids is None and not options.recurrent:
        return None, []
    units: dict[tuple[str | None, str | None], Placed] = {}
    for place, life in enumerate(lives):
        units.setdefault((life.instrument, life.component), []).append((place, life))
    if options.recurrent:
        return _histories(list(units.values()), ages, ids)
    assert ids
    repeated = [rows for (name, _), rows in units.items() if name and len(rows) > 1]
    if options.once:
        again = {p for rows in repeated for p, _ in rows} - {
            place for rows in repeated for place in {life: p for p, life in rows[::-1]}.values()
        }
        kept = [(place, life) for place, life in enumerate(lives) if place not in again]
        return kept, [f"Rows that repeat a life of one `{ids.label}` count once: {len(again):,}."]
    if not repeated:
        return None, []
    copied = [rows for rows in repeated if all(life == rows[0][1] for _, life in rows)]
    if len(copied) == len(repeated) and sum(rows[0][1].failed for rows in copied) >= _LEAST_COPIED:
        raise TStickError(
            f"{path}: the rows of each {ids.label} give the same life again. Give --once to count "
            f"it once, or --ignore {ids.option} if each row is a part of its own."
        )
    if all(_follow_on([life for _, life in rows]) for rows in repeated):
        return None, [
            f"Rows repeat a value of `{ids.label}`, and each takes up where the one before ended, "
            "so no age counts twice. --recurrent gives the trend of repeated failures."
        ]
    return None, [
        f"Rows repeat a value of `{ids.label}`. Each was taken as the life of a separate part, as "
        "after a replacement. If they are one unit's ages at successive repairs, give --recurrent."
    ]


def _follow_on(lives: Sequence[Life]) -> bool:
    in_order = sorted(lives, key=lambda life: (life.hours, life.entry_hours))
    return all(after.entry_hours >= before.hours for before, after in pairwise(in_order))


def _histories(
    units: Sequence[Placed], ages: Column, ids: Column | None
) -> tuple[Placed, list[str]]:
    """Each row enters where the unit's row before it ended, as a repaired part's life does."""
    path = ages.table.path
    chained: Placed = []
    unended = shuffled = 0
    for rows in units:
        in_order = sorted(rows, key=lambda row: (row[1].hours, not row[1].failed))
        hours = [life.hours for _, life in rows if life.failed]
        shuffled += hours not in (sorted(hours), sorted(hours, reverse=True))
        unended += in_order[-1][1].failed
        reached, ended = 0.0, False
        for place, life in in_order:
            if life.last_ok_hours is not None:
                raise TStickError(f"{path}: --recurrent needs exact ages, and some are intervals.")
            if ids and not life.instrument:
                raise TStickError(f"{path}: --recurrent needs a value of {ids.label} in every row.")
            several = life.count > 1 and not life.failed and len(rows) > 1
            if several or (ended and life.entry_hours < reached < life.hours):
                raise _not_one_history(ages, ids, life)
            first = replace(life, entry_hours=max(life.entry_hours, reached))
            if life.failed and life.count > 1:
                chained.append((place, replace(first, count=1)))
                first = replace(life, count=life.count - 1, entry_hours=life.hours)
            chained.append((place, first))
            reached, ended = life.hours, not life.failed
    whose = f"each `{ids.label}`" if ids else "a single unit"
    sentences = [
        f"The rows are the history of {whose}: its ages at successive repairs, up to the age "
        "when watching ended."
    ]
    if unended:
        sentences.append(f"Histories that end at their last failure: {unended:,}.")
    if shuffled:
        sentences.append(
            "Some histories were not in order of age, and were sorted. If the rows are times "
            "between failures, leave out --recurrent."
        )
    return chained, sentences


def _not_one_history(ages: Column, ids: Column | None, life: Life) -> TStickError:
    if ids is None:
        return TStickError(
            f"{ages.table.path} has survivors of several units. For --recurrent, give --id with "
            "the column that names each unit."
        )
    return TStickError(
        f"{ages.table.path}: {ids.label} {life.instrument} has a row at {life.hours:g} that cannot "
        "be of one history with its others, as watching had ended. If its ages start again at "
        "each new part, leave out --recurrent."
    )
