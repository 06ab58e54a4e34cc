"""The columns left over. One that could change the answer stops the reading."""

from collections.abc import Sequence
from difflib import get_close_matches

from tstick.errors import TStickError
from tstick.files.life_tables import codes
from tstick.files.life_tables.columns import Column, listed
from tstick.files.life_tables.headings import Rank
from tstick.files.life_tables.roles import Roles
from tstick.files.life_tables.rows import Rows
from tstick.files.table_options import LifeOptions

_OURS = {
    "count": ("count", "--count"),
    "quantity": ("count", "--count"),
    "entryhours": ("entry_hours", "--entry"),
    "lastokhours": ("last_ok_hours", "--last-ok"),
    "component": ("component", ""),
    "instrument": ("instrument", "--id"),
    "generation": ("generation", ""),
    "simulated": ("simulated", ""),
}
_ROLES = {"entry_hours": "entry", "last_ok_hours": "last_ok", "instrument": "id"}
_OF_ENTRY = (
    "entr",
    "start",
    "begin",
    "trunc",
    "install",
    "initial",
    "already",
    "previous",
    "onset",
)
_OF_INSPECTION = ("left", "lower", "from", "inspect", "lastseen", "lastcheck")
_OF_COUNTS = {"count", "n", "number", "num", "qty", "quantity", "freq", "frequency", "many"}
_OF_SURVIVORS = {"censored", "censor", "suspended", "suspensions", "survivors", "survived", "risk"}


def check_outcomes_known(roles: Roles, options: LifeOptions) -> None:
    """Ages alone are all failures, unless something in the table could say otherwise."""
    used = roles.used
    if options.all_failed or used.keys() & {"event", "survivors", "last_ok", "inspected"}:
        return
    if options.total or (options.failures and "time" in used):
        return
    ages = used.get("time") or used["failures"]
    path = ages.table.path
    if "entry" in used:
        start = used["entry"].option
        raise TStickError(
            f"{path} does not say which parts failed. Give --last-ok {start} if each failed "
            f"between its two ages, --event with the column that says so, or --entry {start} "
            "--all-failed if each was watched from the first age and failed at the second."
        )
    suspects = [one for one in roles.spare if one.values and _may_be_outcomes(one)]
    if ages.heading.side == "failures":
        # Under such a heading, a number beside an age is a stress unless it looks like a flag.
        suspects = [x for x in suspects if not x.is_numeric or max(x.whole_numbers or [9]) < 3]
    elif ages.heading.rank > Rank.USUAL:
        suspects = suspects or [x for x in roles.spare if x.values and not x.numbers_rows]
    of_a_fleet = used.keys() & {"component", "generation"} or (
        "id" in used and used["id"].heading.rank == Rank.OURS
    )
    if not suspects and (ages.heading.side == "failures" or not of_a_fleet):
        return
    flags = [x for x in suspects if set(map(codes.code_of, x.values)) <= {"0", "1"}] or suspects
    near = [x.label for x in flags if get_close_matches(x.heading.key, ["failed"], cutoff=0.7)]
    guess = f"Is it {near[0]!r}? " if near else ""
    among = f" (perhaps among: {listed(flags, 12)})" if flags and not near else ""
    raise TStickError(
        f"{path} has no column failed, which a life table needs. {guess}Give --event with the "
        f"column that marks the failures{among}, --censored with one that marks the survivors, "
        "or --all-failed if every part failed."
    )


def check_spare_columns(roles: Roles, rows: Rows) -> None:
    for column in roles.spare:
        if column.values and (doubt := _doubt(column, roles, rows)):
            raise TStickError(
                f"{column.table.path}: {doubt}, or --ignore {column.option} if it changes nothing."
            )


def _may_be_outcomes(column: Column) -> bool:
    if not column.is_numeric or "" in column.texts:
        return True
    small = (wholes := column.whole_numbers) and min(wholes) >= -1 and max(wholes) <= 3
    return (bool(small) or len(column.values) == 2) and not column.numbers_rows


def _doubt(column: Column, roles: Roles, rows: Rows) -> str | None:
    heading, used, name = column.heading, roles.used, column.option
    for near in get_close_matches(heading.key, _OURS, 1, cutoff=0.85):
        ours, option = _OURS[near]
        if _ROLES.get(ours, ours) not in used:
            cure = f"Give {option} {name}" if option else "Give it that name"
            return f"is {column.label!r} the column {ours}? {cure} if so"
    if not column.is_numeric:
        return None
    if heading.key == "tr" and any(text.lower() != "inf" for text in column.values):
        return "tr marks right truncation, which tstick cannot fit. Use a tool that can"
    if "count" not in used and "failures" not in used and _may_be_counts(column, roles, rows):
        return f"{column.label} may count the parts in each row. Give --count {name} if it does"
    if _may_hold_survivors(column, roles):
        return (
            f"{column.label} may hold parts that did not fail. Give --survivors {name} if it "
            "holds their ages or their counts"
        )
    for role, stems, meaning in (
        ("entry", _OF_ENTRY, "at which watching began"),
        ("last_ok", _OF_INSPECTION, "at which a failed part last worked"),
    ):
        hinted = heading.role == role or any(stem in heading.key for stem in stems)
        if hinted and role not in used and (heading.role == role or _younger(column, rows)):
            option = "--" + role.replace("_", "-")
            return f"{column.label} may be the age {meaning}. Give {option} {name} if it is"
    return None


def _may_be_counts(column: Column, roles: Roles, rows: Rows) -> bool:
    wholes, heading = column.whole_numbers, column.heading
    if heading.role == "count" and heading.rank < Rank.WEAK:
        return column.values != {"1"}
    if not wholes or min(wholes) < 0 or max(wholes) < 2 or column.numbers_rows:
        return False
    if "id" in roles.used:  # A row that names its part stands for that one.
        return False
    if heading.role == "count" or (min(wholes) and _OF_COUNTS & set(heading.words)):
        return True
    # A table of counts gives each age and outcome once, and few failures share an age.
    once = len(set(zip(rows.hours, rows.failed, rows.last_ok, strict=True))) == len(rows.hours)
    if not once or min(wholes) < 1 or len(wholes) < len(column.cells):
        return False
    of_failures = [wholes[at] for at, failed in zip(rows.at, rows.failed, strict=True) if failed]
    if len(roles.spare) == 1 and min(wholes) <= 3 and len(set(wholes)) > 2:
        return max(wholes) > len(set(wholes)) or 2 * of_failures.count(1) >= len(of_failures)
    return max(wholes) > 3 and 2 * of_failures.count(1) >= len(of_failures) > 0


def _may_hold_survivors(column: Column, roles: Roles) -> bool:
    heading = column.heading
    if set(map(codes.code_of, column.values)) <= {"0", "1"} and "event" in roles.used:
        return False
    if heading.side == "survivors" or {"left", "censored"} <= set(heading.words):
        return True
    named = bool(_OF_SURVIVORS & set(heading.words)) and len(heading.words) > 1
    return named and not roles.used.keys() & {"survivors", "event"}


def _younger(column: Column, rows: Rows) -> bool:
    """Whether it could be an earlier age in every row."""
    ages: Sequence[float] = [_number(text) for text in column.texts]
    within = all(0 <= ages[at] <= hours for at, hours in zip(rows.at, rows.hours, strict=True))
    return within and max(ages) > 1


def _number(text: str) -> float:
    try:
        return float(text.replace(",", ".") or 0)
    except ValueError:
        return 0.0
