"""Which column is what: by a person's word first, then by heading, borne out by the cells."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from tstick.errors import TStickError
from tstick.files.headers import spelling
from tstick.files.life_tables import codes
from tstick.files.life_tables.codes import Outcome, Sense
from tstick.files.life_tables.columns import Column, column_named, listed
from tstick.files.life_tables.headings import Rank, Role, Side
from tstick.files.life_tables.units import unit_named
from tstick.files.table_options import LifeOptions

_NAMED_BY_OPTION = ("time", "count", "entry", "last_ok", "id", "failures", "survivors", "inspected")
_LABELS: tuple[Role, ...] = ("id", "component", "generation", "simulated")
_SIDES = ("failures", "survivors")
_OF_ONE_ENDING = {"death", "deaths", "dead", "died"}


@dataclass
class Roles:
    """The columns in use by their roles, and those left over.

    `failures` and `survivors` hold counts beside a `time`, and ages without one.
    """

    used: dict[str, Column]
    spare: list[Column]
    ignored: list[Column]
    meanings: dict[str, Outcome] = field(default_factory=dict)
    """Of the codes in `event`."""

    def take(self, role: str, column: Column) -> None:
        self.used[role] = column
        if column in self.spare:
            self.spare.remove(column)

    def offering(self, *roles: Role) -> list[Column]:
        """The spare columns whose headings suggest these roles, the surest first."""
        found = (one for one in self.spare if one.heading.role in roles)
        return sorted(found, key=lambda one: one.heading.rank)


def assign_roles(columns: Sequence[Column], options: LifeOptions) -> Roles:
    """Raises where two readings are possible, with the option that chooses between them."""
    ignored = [column_named(name, "--ignore", columns) for name in options.ignore]
    roles = Roles({}, [x for x in columns if x not in ignored and not x.is_row_names], ignored)
    for named in _NAMED_BY_OPTION:
        if name := getattr(options, named):
            option = "--" + named.replace("_", "-")
            _take_named(roles, named, column_named(name, option, columns))
    if options.event and options.censored:
        raise TStickError("Give --event or --censored, not both.")
    if options.event or options.censored:
        _take_named_event(roles, columns, options)
    for column in roles.spare[:]:
        if "unit" in column.heading.key and column.values and all(map(unit_named, column.values)):
            roles.take("unit", column)
    for role in _LABELS:
        if role not in roles.used and (found := roles.offering(role)):
            roles.take(role, _alone(found, "--id" if role == "id" else ""))
    if "time" not in roles.used and not _take_ages_apart(roles):
        roles.take("time", _time(roles, columns[0]))
    if "time" in roles.used:
        _take_other_ages(roles)
        if not ("event" in roles.used or options.all_failed or _take_counts(roles, options)):
            _take_event(roles, options)
        if not options.entry and _start_opens_intervals(roles):
            roles.used["last_ok"] = roles.used.pop("entry")
    _take_count(roles)
    return roles


def _take_named(roles: Roles, role: str, column: Column) -> None:
    if column in roles.used.values() or column in roles.ignored:
        raise TStickError(f"Two options name the column {column.label}. Give it to one of them.")
    roles.take(role, column)


def _take_named_event(roles: Roles, columns: Sequence[Column], options: LifeOptions) -> None:
    sense: Sense = "event" if options.event else "censored"
    name, stated = options.event or options.censored or "", ""
    if "=" in name and all(one.label != name for one in columns):
        name, stated = name.rsplit("=", 1)
    column = column_named(name, f"--{sense}", columns)
    _take_named(roles, "event", column)
    if stated:
        roles.meanings = codes.stated_meanings(column, sense, stated.split(","))
    elif meanings := codes.evident_meanings(column, sense):
        roles.meanings = meanings
    else:
        raise codes.unclear(column, sense)


def _alone(found: Sequence[Column], option: str) -> Column:
    """The surest of some columns, unless another is as sure."""
    first, path = found[0], found[0].table.path
    rivals = [one for one in found if one.heading.rank == first.heading.rank]
    if len(rivals) == 1 or all(one.texts == first.texts for one in rivals):
        return first
    if len({spelling(one.table.headings[one.index]) for one in rivals}) == 1:
        raise TStickError(f"{path}: two columns are named {first.label!r}. Rename one.")
    if option == "--id" or first.heading.rank == Rank.OURS:
        return first
    raise TStickError(
        f"{path} has several columns that would do. Give {option} one of: {listed(rivals)}."
    )


def _holds_ages(column: Column) -> bool:
    return column.is_numeric and not set(map(codes.code_of, column.values)) <= {"0", "1"}


def _of_age(column: Column) -> bool:
    return column.heading.role == "time" or "time" in column.heading.key


def _take_ages_apart(roles: Roles) -> bool:
    """One column of ages at failure, and one of the ages of survivors."""
    named = bool(roles.used.keys() & {"failures", "survivors"})
    if all(x in roles.used for x in _SIDES) and any(_of_age(roles.used[x]) for x in _SIDES):
        return True
    times = [one for one in roles.offering("time") if one.is_numeric]
    if "event" in roles.used or any(not one.heading.side for one in times):
        return False
    sides: dict[Side, list[Column]] = {"failures": [], "survivors": []}
    for one in roles.offering("time", "event", "censored"):
        if one.heading.side and (one in times or _holds_ages(one) or not one.values):
            sides[one.heading.side].append(one)
        elif not named and one.heading.role != "time" and one.heading.rank < Rank.WEAK:
            return False
    if not (named or any(one.values for found in sides.values() for one in found)):
        return False
    if len(times) == 1 and sides == {"failures": times, "survivors": []} and not named:
        return False
    for side, found in sides.items():
        if found and side not in roles.used:
            roles.take(side, _alone(found, f"--{side}"))
    return True


def _time(roles: Roles, any_column: Column) -> Column:
    found = roles.offering("time")
    found = [one for one in found if one.is_numeric or one.heading.rank == Rank.OURS] or [
        one for one in found if one.heading.rank <= Rank.USUAL
    ]
    outcomes = [*roles.offering("event", "censored"), *filter(None, [roles.used.get("event")])]
    ours = [one for one in found if one.heading.rank == Rank.OURS]
    if ours and any(one.heading.rank == Rank.OURS for one in outcomes):
        return _alone(ours, "--time")
    starts = roles.offering("entry", "last_ok") or roles.used.keys() & {"entry", "last_ok"}
    if starts and (ends := [one for one in found if one.heading.rank == Rank.PAIRED]):
        return _alone(ends, "--time")
    found = [one for one in found if one.heading.rank != Rank.PAIRED or len(one.heading.key) > 2]
    numeric = [one for one in roles.spare if _holds_ages(one) and one not in outcomes]
    usual = [one for one in found if one.heading.rank <= Rank.USUAL]
    likely = [one for one in found if one.heading.rank == Rank.LIKELY]
    # An outcome that a person chose may have an age of its own.
    chosen = "event" in roles.used and len(outcomes) > 1
    candidates = usual + likely if chosen else usual or likely
    unexplained = [x for x in numeric if x.heading.role not in ("count", "entry", "last_ok")]
    if not candidates and len(found) == 1:
        surpyval = found[0].heading.key == "x" and any(x.heading.key == "c" for x in outcomes)
        rivals = [x for x in unexplained if x not in found and len(x.values) > 3]
        candidates = found if surpyval or all(x.numbers_rows for x in rivals) else []
    others = [x for x in roles.spare if x not in outcomes and x.heading.role != "count"]
    if not candidates and len(others) == 1 and others[0].is_numeric:
        candidates = others
    if len(candidates) == 1:
        return candidates[0]
    if candidates and len({spelling(one.label) for one in candidates}) == 1:
        return _alone(candidates, "--time")
    problem = "several columns of ages" if candidates else "no column that is surely the age"
    also = "" if outcomes else ", and --event with the column that says which parts failed"
    raise TStickError(
        f"{any_column.table.path} has {problem}: a life table has hours, failed. Give --time one "
        f"of: {listed(candidates or numeric or roles.spare or [any_column])}{also}."
    )


def _take_other_ages(roles: Roles) -> None:
    for role in ("entry", "last_ok"):
        found = [x for x in roles.offering(role) if x.is_numeric or x.heading.rank == Rank.OURS]
        if roles.used["time"].heading.rank != Rank.PAIRED:
            found = [one for one in found if one.heading.rank != Rank.PAIRED]
        # A start beside a length of time is a place in the calendar, as likely as an age.
        elif role == "last_ok":
            found = found or [one for one in roles.offering(role) if not one.values]
        if "duration" in roles.used["time"].heading.words:
            found = [one for one in found if one.heading.rank == Rank.OURS]
        if found and role not in roles.used:
            roles.take(role, _alone(found, "--" + role.replace("_", "-")))


def _start_opens_intervals(roles: Roles) -> bool:
    """Minitab and Meeker write an interval as a start and an end, which a survivor lacks."""
    start, end = roles.used.get("entry"), roles.used["time"]
    if not start or start.heading.rank == Rank.OURS or roles.used.keys() & {"last_ok"}:
        return False
    if "event" in roles.used:
        return "interval" in roles.meanings.values()
    return "failures" in roles.used or (end.heading.rank == Rank.PAIRED and "" in end.texts)


def _take_counts(roles: Roles, options: LifeOptions) -> bool:
    """A count of failures at each age, with a count of the others."""
    sides: dict[str, Column] = {}
    for one in reversed(roles.offering("event", "censored", "count")):
        if one.heading.side and one.is_numeric:
            sides[one.heading.side] = one
    sides |= {side: roles.used[side] for side in _SIDES if side in roles.used}
    inspected = roles.used.get("inspected") or next(iter(roles.offering("inspected")), None)
    stated = options.failures or options.survivors or options.inspected or options.total
    if "failures" not in sides:
        if stated:
            raise TStickError("Give --failures with the column that counts the failures.")
        return False
    counted = any(one.heading.role == "count" or _holds_ages(one) for one in sides.values())
    has_rest = "survivors" in sides or (inspected and _holds_ages(inspected))
    if not (stated or (has_rest and (counted or "survivors" not in sides))):
        return False
    for side, column in sides.items():
        roles.take(side, column)
    if inspected and (options.inspected or "survivors" not in sides) and not options.total:
        roles.take("inspected", inspected)
    return True


def _sense(column: Column, roles: Roles) -> Sense:
    surpyval = column.heading.key == "c" and roles.used["time"].heading.key in ("x", "xr")
    if column.heading.rank == Rank.WEAK and not surpyval:
        return None
    return "censored" if column.heading.role == "censored" else "event"


def _take_event(roles: Roles, options: LifeOptions) -> None:
    found = roles.offering("event", "censored")
    found += [x for x in roles.spare if x not in found and not x.is_numeric and _says_both(x)]
    read = {
        one: meanings
        for one in found
        if (
            meanings := codes.evident_meanings(
                one, _sense(one, roles) if one.heading.role else None
            )
        )
    }
    if not read or (found[0].heading.rank == Rank.OURS and found[0] not in read):
        counts = [x for x in roles.offering("count") if x.heading.side == "failures"]
        doubts = [x for x in found if x.heading.rank < Rank.WEAK or x.heading.role == "censored"]
        doubts += [x for x in roles.spare if not x.is_numeric and codes.survivor_codes(x)]
        if doubts := doubts or counts:
            raise codes.unclear(
                doubts[0], "event" if doubts is counts else _sense(doubts[0], roles)
            )
        return
    first = next(iter(read))
    path, time = first.table.path, roles.used["time"]
    for one in read:
        yields = first.heading.rank == Rank.OURS and one.heading.role != "censored"
        if not yields and _failures(one, read[one]) != _failures(first, read[first]):
            raise TStickError(
                f"{path}: {first.label} and {one.label} disagree on which parts failed. Give "
                "--event or --censored with the right one. If they count parts, give them to "
                "--failures and --survivors."
            )
    if options.time and _OF_ONE_ENDING & set(first.heading.words):
        rivals = [one for one in roles.offering("time") if one.heading.rank < Rank.WEAK]
        if rivals:
            raise TStickError(
                f"{path}: {first.label} may go with another age than {time.label}. "
                f"Give --event {first.option} if it goes with this one, or name the one that does."
            )
    roles.take("event", first)
    roles.meanings = read[first]


def _says_both(column: Column) -> bool:
    """Whether a column of any name holds only words for failures and for survivors."""
    meanings = codes.evident_meanings(column, None) or {}
    return (
        "failed" in meanings.values()
        and any(len(code) > 4 for code in meanings)
        and len(set(meanings.values())) > 1
    )


def _failures(column: Column, meanings: dict[str, Outcome]) -> list[bool]:
    failed = {text for text in column.values if meanings[codes.code_of(text)] != "survived"}
    return [text in failed for text in column.texts]


def _take_count(roles: Roles) -> None:
    found = [one for one in roles.offering("count") if one.heading.rank < Rank.WEAK]
    if "time" not in roles.used:
        if roles.used.keys() >= {"id", *_SIDES}:
            return
        for one in found:
            if one.heading.side in roles.used:
                roles.take(f"count of {one.heading.side}", one)
        if {"failures", "survivors"} <= roles.used.keys():
            return
    elif "failures" in roles.used:
        return
    found = [
        one
        for one in found
        if one in roles.spare
        and (not one.heading.side or "events" in one.heading.words)
        and (one.heading.rank == Rank.OURS or (one.is_numeric and not one.numbers_rows))
    ]
    if found and "count" not in roles.used:
        roles.take("count", _alone(found, "--count"))
