"""The columns left over. One that could change the answer stops the reading."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from itertools import pairwise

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
_OF_GROUPS = re.compile(
    "group|batch|lot|trt|treatment|rx|arm|stage|grade|site|supplier|design|mode|stress|temp|"
    "temperature|voltage|load|run|test|rig"
)
_OF_UNFINISHED = {"without", "no", "not", "free", "service", "current", "now", "since", "far"}
_OF_SURVIVORS = {
    "censored",
    "censor",
    "suspended",
    "suspensions",
    "survivors",
    "survived",
    "risk",
    "tested",
}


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
    suspects = [one for one in roles.spare if one.values and _may_be_outcomes(one, ages)]
    of_a_fleet = used.keys() & {"component", "generation"} or (
        "id" in used and used["id"].heading.rank == Rank.OURS
    )
    unfinished = _OF_UNFINISHED & set(ages.heading.words)
    if suspects or unfinished or (of_a_fleet and ages.heading.side != "failures"):
        raise TStickError(
            f"{path} has no column failed, which a life table needs. {_cures(ages, suspects)}"
        )


def _cures(ages: Column, suspects: Sequence[Column]) -> str:
    flags = [x for x in suspects if set(map(codes.code_of, x.values)) <= {"0", "1"}]
    near = [x for x in suspects if get_close_matches(x.heading.key, ["failed"], cutoff=0.7)]
    other_ages = [
        x for x in suspects if x not in flags and x.is_numeric and _gaps(x) != _gaps(ages)
    ]
    guess = f"Is it {near[0].label!r}? " if near else ""
    if ages.heading.side == "failures" and other_ages:
        guess = (
            f"If {other_ages[0].label} holds the ages of survivors, give --failures {ages.option} "
            f"--survivors {other_ages[0].option}. "
        )
    elif timed := [x for x in other_ages if "time" in x.heading.key or x.heading.role == "time"]:
        guess = (
            f"If {timed[0].label} holds the ages of those that failed, give --failures "
            f"{timed[0].option} --survivors {ages.option}. "
        )
    among = f" (perhaps among: {listed(flags or suspects, 12)})" if suspects and not guess else ""
    return (
        f"{guess}Give --event with the column that marks the failures{among}, --censored with one "
        "that marks the survivors, or --all-failed if every part failed."
    )


def check_spare_columns(roles: Roles, rows: Rows) -> None:
    for column in roles.spare:
        if column.values and (doubt := _doubt(column, roles, rows)):
            raise TStickError(
                f"{column.table.path}: {doubt}, or --ignore {column.option} if it changes nothing."
            )


def _is_inexact(column: Column) -> bool:
    return column.heading.key.startswith(("leftcens", "intervalcens"))


def _gaps(column: Column) -> list[bool]:
    return [not text for text in column.texts]


def _may_be_outcomes(column: Column, ages: Column) -> bool:
    """Anything but a stress: a number in every row, of more values than a code takes."""
    if _is_inexact(column):
        return False  # It has a refusal of its own.
    if not column.is_numeric or _gaps(column) != _gaps(ages):
        return True
    if column.numbers_rows:
        return False
    wholes = column.whole_numbers
    if wholes and min(wholes) >= -1 and max(wholes) <= 3:
        return True
    if ages.heading.side == "failures":
        return False
    return len(column.values) == 2 or ages.heading.rank > Rank.USUAL


def _doubt(column: Column, roles: Roles, rows: Rows) -> str | None:
    heading, used, name = column.heading, roles.used, column.option
    for near in get_close_matches(heading.key, _OURS, 1, cutoff=0.85):
        ours, option = _OURS[near]
        if _ROLES.get(ours, ours) not in used:
            cure = f"Give {option} {name}" if option else "Give it that name"
            return f"is {column.label!r} the column {ours}? {cure} if so"
    if not column.is_numeric:
        return None
    if _is_inexact(column) and column.values != {"0"}:
        return (
            f"{column.label} may mark failures whose age is not known exactly. Give them a column "
            "last_ok, with 0 or the age when they last worked"
        )
    if heading.key == "tr" and any(text.lower() != "inf" for text in column.values):
        return "tr marks right truncation, which tstick cannot fit. Use a tool that can"
    counted = "count" in used or ("failures" in used and "id" not in used and not heading.role)
    if not counted and _may_be_counts(column, roles, rows):
        return f"{column.label} may count the parts in each row. Give --count {name} if it does"
    if _may_hold_survivors(column, roles, rows):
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
    if any(map(_OF_GROUPS.fullmatch, heading.words)):
        return False
    # A table of counts gives each age and outcome once, and few failures share an age.
    once = len(set(zip(rows.hours, rows.failed, rows.last_ok, strict=True))) == len(rows.hours)
    if not once or min(wholes) < 1 or len(wholes) < len(column.cells):
        return False
    of_failures = [wholes[at] for at, failed in zip(rows.at, rows.failed, strict=True) if failed]
    if max(wholes) > 5 * max(of_failures, default=max(wholes)):
        return True
    if len(roles.spare) == 1 and min(wholes) <= 3 and len(set(wholes)) > 2:
        return max(wholes) > len(set(wholes)) or 2 * of_failures.count(1) >= len(of_failures)
    return max(wholes) > 3 and 2 * of_failures.count(1) >= len(of_failures) > 0


def _may_hold_survivors(column: Column, roles: Roles, rows: Rows) -> bool:
    heading = column.heading
    if set(map(codes.code_of, column.values)) <= {"0", "1"} and "event" in roles.used:
        return False
    if heading.side == "survivors":
        return True
    if not all(rows.failed) or column.numbers_rows or "id" in roles.used:
        return False
    if _OF_SURVIVORS & set(heading.words):
        return True
    if "time" not in roles.used:
        return len(column.values) == len(rows.at) > 2  # A stress would take few values.
    left = column.whole_numbers or []
    by_age = [left[at] for _, at in sorted(zip(rows.hours, rows.at, strict=True)) if at < len(left)]
    return len(by_age) > 2 and all(after < before for before, after in pairwise(by_age))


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
