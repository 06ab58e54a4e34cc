"""A life table's lives, with an account of how the file was read."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from tstick.domain.lives import Life
from tstick.errors import TStickError
from tstick.files.cells import Row, Table, cell_text
from tstick.files.headers import is_unit
from tstick.files.keywords import known_component, known_generation, read_component, read_generation
from tstick.files.life_tables.columns import Column, column_named, columns_of, unit_in_cells
from tstick.files.life_tables.doubts import check_outcomes_known, check_spare_columns
from tstick.files.life_tables.headings import Rank
from tstick.files.life_tables.layout import LIFE_TABLE
from tstick.files.life_tables.repeated_units import settle_repeats
from tstick.files.life_tables.roles import Roles, assign_roles
from tstick.files.life_tables.rows import Rows, age_columns, read_rows
from tstick.files.life_tables.units import HOURS, HOURS_IN, UNSTATED, unit_named
from tstick.files.life_tables.wide import lengthened
from tstick.files.table_options import DETECT, TableOptions
from tstick.files.tables import read_table

NO_GROUP = "(none)"


@dataclass(frozen=True)
class LifeReading:
    """What a file was taken to say. Show `sentences` to the person whose file it is."""

    lives: tuple[Life, ...]
    """Their ages are in `unit`, whatever the fields are called."""
    unit: str
    """Such as `hours`, `days` or `cycles`; `time units` if the file names none."""
    sentences: tuple[str, ...]
    columns: Mapping[str, str]
    """The heading of the column in each role: `time`, `event`, `count`, `entry` and so on."""
    unused: tuple[str, ...]
    groups: tuple[str, ...] = ()
    """Each life's value in the column that was asked for."""


def read_lives(
    path: Path | str, table_options: TableOptions = DETECT, by: str | None = None
) -> LifeReading:
    """A file's lives in its own unit. They may be of any kind of part, or name none."""
    return _read(read_table(Path(path), [LIFE_TABLE], table_options), by=by)


def read_life_table(path: Path, options: TableOptions = DETECT) -> tuple[Life, ...]:
    """The lives of `read_lives` alone."""
    return read_lives(path, options).lives


def component_reading(table: Table, component: str | None = None) -> LifeReading:
    """A table's lives in hours, each of one of the nine components: its own, or else this one."""
    reading = _read(table, strict=True, component=component)
    stated = table.options.lives.hours_per_unit
    factor = stated or HOURS_IN.get(reading.unit)
    if reading.unit == HOURS and factor == 1:
        return reading
    if factor is None or not 0 < factor < 1e15:
        problem = "names no unit of age" if reading.unit == UNSTATED else f"is in {reading.unit}"
        raise TStickError(
            f"{table.path} {problem}, and the store keeps use hours. Give --hours-per-unit with "
            "the hours of use that one stands for: 1 if they are hours."
        )
    lives = tuple(
        replace(
            life,
            hours=life.hours * factor,
            entry_hours=life.entry_hours * factor,
            last_ok_hours=life.last_ok_hours and life.last_ok_hours * factor,
        )
        for life in reading.lives
    )
    sentence = f"Ages were multiplied by {factor:.6g} to give use hours."
    if not stated and factor > 1:
        sentence += " If the parts were not in use all that time, give --hours-per-unit."
    return replace(reading, lives=lives, unit=HOURS, sentences=(*reading.sentences, sentence))


def _read(
    table: Table, *, by: str | None = None, strict: bool = False, component: str | None = None
) -> LifeReading:
    table, sentences = lengthened(_with_units_row(table))
    options, columns = table.options.lives, columns_of(table)
    grouping = column_named(by, "--by", columns) if by else None
    roles = assign_roles(columns, options)
    if strict and "component" not in roles.used and component is None:
        raise TStickError(
            f"{table.path} has no component column, so its lives belong to no part. "
            "Add the column, or give --component."
        )
    if grouping and grouping in roles.spare:
        roles.spare.remove(grouping)
    check_outcomes_known(roles, options)
    unit = _unit(roles, options.unit)
    rows = read_rows(roles, unit, options)
    check_spare_columns(roles, rows)
    lives = _lives(roles, rows, strict, component)
    groups = _groups(grouping, roles, rows, lives) if grouping else []
    ids = roles.used.get("id")
    placed, on_repeats = settle_repeats(lives, age_columns(roles)[0], ids, options)
    if placed is not None:
        lives = [life for _, life in placed]
        groups = [groups[place] for place, _ in placed if groups]
    if strict and ids and ids.heading.rank != Rank.OURS and not options.id:
        # Only a column that is named as a stick's may put lives on one.
        lives = [replace(life, instrument=None) for life in lives]
        roles.spare += [] if on_repeats else [roles.used.pop("id")]
    unused = [x.label for x in sorted(roles.spare + roles.ignored, key=lambda x: x.index)]
    sentences += rows.sentences
    sentences.append(f"Ages are in {unit}." if unit else "The file names no unit of age.")
    sentences += [*_other_sentences(roles, grouping), *on_repeats]
    if unused:
        sentences.append(f"Columns not used: {', '.join(unused)}.")
    labels = {role: column.label for role, column in roles.used.items()}
    return LifeReading(
        tuple(lives), unit or UNSTATED, tuple(sentences), labels, tuple(unused), tuple(groups)
    )


def _with_units_row(table: Table) -> Table:
    """A row of units under the header joins it."""
    texts = [cell_text(cell) for cell in table.body[0][1]]
    units = [unit_named(text) for text in texts]
    in_words = any(units) and not any(map(str.isdigit, "".join(texts)))
    if len(table.body) < 2 or not (in_words or all(map(is_unit, texts))):
        return table
    units += [None] * len(table.headings)
    headings = [
        f"{x} ({unit})" if unit else x for x, unit in zip(table.headings, units, strict=False)
    ]
    return replace(table, headings=headings, body=table.body[1:])


def _unit(roles: Roles, stated: str | None) -> str | None:
    columns = age_columns(roles)
    units = {one: unit for one in columns if (unit := one.heading.unit or unit_in_cells(one))}
    if named := roles.used.get("unit"):
        if len(set(map(unit_named, named.values))) > 1:
            raise TStickError(
                f"{named.table.path} gives its ages in several units. Convert them to one."
            )
        units[named] = unit_named(min(named.values)) or ""
    if stated:
        return unit_named(stated) or stated
    if len(set(units.values())) > 1:
        told = ", but ".join(f"{column.label} in {unit}" for column, unit in units.items())
        raise TStickError(
            f"{columns[0].table.path} has {told}. Convert one, or give --unit if they are the same."
        )
    return next(iter(units.values()), None)


def _lives(roles: Roles, rows: Rows, strict: bool, component: str | None) -> list[Life]:
    def each(role: str, read: Callable[[Row, str], Any], absent: object = None) -> list[Any]:
        """Every life's value in a column, where each different cell is read once."""
        if (column := roles.used.get(role)) is None:
            return [absent] * len(rows.at)
        known: dict[object, Any] = {}
        for at in rows.at:
            if column.cells[at] not in known:
                known[column.cells[at]] = read(column.row(at), column.label)
        return [known[column.cells[at]] for at in rows.at]

    def component_in(row: Row, label: str) -> str | None:
        if strict:
            return row.required(label, row.choice(label, read_component) or component)
        return known_component(row.name(label)) or row.name(label) or None

    def generation_in(row: Row, label: str) -> str | None:
        return row.choice(label, read_generation) if strict else known_generation(row.name(label))

    return list(
        map(
            Life,
            *(rows.hours, rows.failed, rows.count, rows.entry, rows.last_ok),
            each("component", component_in, component),
            each("id", lambda row, label: row.name(label) or None),
            each("generation", generation_in),
            each("simulated", lambda row, label: bool(row.yes_or_no(label)), False),
        )
    )


def _groups(column: Column, roles: Roles, rows: Rows, lives: Sequence[Life]) -> list[str]:
    names = {True: column.names()}
    names[False] = names[True]
    if "time" not in roles.used and "survivors" in roles.used:
        partner = _survivors_partner(column, roles)
        names[False] = partner.names() if partner else names[True]
    groups = [
        names[failed][at] or NO_GROUP for at, failed in zip(rows.at, rows.failed, strict=True)
    ]
    for role in ("component", "generation"):
        if column is roles.used.get(role):
            return [getattr(life, role) or name for life, name in zip(lives, groups, strict=True)]
    return groups


def _survivors_partner(column: Column, roles: Roles) -> Column | None:
    """Beside `failure_stresses`, the survivors' stresses are in `right_censored_stresses`."""
    words, start = column.heading.words, roles.used["survivors"].heading.words
    for one in roles.spare:
        if one.heading.words == (*start, *words[1:]):
            roles.spare.remove(one)
            return one
    return None


def _other_sentences(roles: Roles, grouping: Column | None) -> list[str]:
    meanings = {
        "id": "names the unit",
        "component": "names the component",
        "generation": "gives the generation",
        "simulated": "marks simulated lives",
    }
    told = [f"`{roles.used[x].label}` {meanings[x]}" for x in meanings if x in roles.used]
    told += [f"`{grouping.label}` gives the groups"] if grouping else []
    return ["; ".join(told) + "."] if told else []
