"""Each layout's cells as rows of one kind: an age, an outcome and a count."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from tstick.errors import TStickError
from tstick.files.life_tables import codes
from tstick.files.life_tables.columns import Column, read_numbers
from tstick.files.life_tables.headings import Rank
from tstick.files.life_tables.roles import Roles
from tstick.files.table_options import LifeOptions

MAX_COUNT = 1_000_000_000
AGE_ROLES = ("time", "entry", "last_ok")

_NO_END = {"inf", "+inf", "-inf", "infinity", "∞"}
_NO_AGE = "gives no value. Write the age at failure, or the age when it was last seen working."

_Numbers = dict[str, list[float | None]]


@dataclass
class Rows:
    """Lists of one length. `at` is the row of the table that each came from."""

    at: list[int] = field(default_factory=list)
    hours: list[float] = field(default_factory=list)
    failed: list[bool] = field(default_factory=list)
    count: list[int] = field(default_factory=list)
    entry: list[float] = field(default_factory=list)
    last_ok: list[float | None] = field(default_factory=list)
    sentences: list[str] = field(default_factory=list)

    def add(
        self,
        at: int,
        hours: float,
        failed: bool,
        count: int = 1,
        entry: float = 0.0,
        last_ok: float | None = None,
    ) -> None:
        if count:
            self.at.append(at)
            self.hours.append(hours)
            self.failed.append(failed)
            self.count.append(count)
            self.entry.append(entry)
            self.last_ok.append(None if last_ok == hours else last_ok)


def age_columns(roles: Roles) -> list[Column]:
    names = AGE_ROLES if "time" in roles.used else ("failures", "survivors", "entry")
    return [roles.used[name] for name in names if name in roles.used]


def read_rows(roles: Roles, unit: str | None, options: LifeOptions) -> Rows:
    used, ages = dict(roles.used), age_columns(roles)
    marked: list[bool] = []
    if "last_ok" in used:
        used |= {role: _without_infinity(used[role]) for role in ("time", "last_ok")}
    elif "time" in used and "event" not in used:
        used["time"], marked = _without_plus(used["time"])
    others = ("event", "unit", "id", "component", "generation", "simulated")
    units = {x: unit if roles.used[r] in ages else None for r, x in used.items() if r not in others}
    read = read_numbers(units)
    numbers = {role: read[column] for role, column in used.items() if column in read}
    if "time" not in used:
        rows = _ages_apart(roles, numbers)
    elif "failures" in used:
        rows = _counts_by_age(roles, numbers, options.total)
    else:
        rows = _a_life_a_row(roles, numbers, marked)
    if not rows.at:
        raise TStickError(
            f"{ages[0].table.path} holds no lives: every count is 0. Check that column."
        )
    return rows


def _a_life_a_row(roles: Roles, numbers: _Numbers, marked: Sequence[bool]) -> Rows:
    used, rows = roles.used, Rows()
    time, event, lower = used["time"], used.get("event"), used.get("last_ok")
    size = len(time.cells)
    nothing: list[float | None] = [None] * size
    paired = lower is not None and (
        not event or lower.heading.rank == Rank.PAIRED or lower.heading.role == "entry"
    )
    outcomes: Sequence[codes.Outcome | None] = ["failed"] * size
    if event:
        meanings = {text: roles.meanings.get(codes.code_of(text)) for text in {"", *event.values}}
        outcomes = [meanings[text] for text in event.texts]
    elif marked:
        outcomes = ["survived" if plus else "failed" for plus in marked]
    entries, last_oks = numbers.get("entry", nothing), numbers.get("last_ok", nothing)
    counts = _counts(used.get("count"), numbers.get("count", nothing), 1)
    for at, (hours, outcome, count, entry, last_ok) in enumerate(
        zip(numbers["time"], outcomes, counts, entries, last_oks, strict=True)
    ):
        if hours is None or outcome != "failed" or entry or last_ok is not None or paired:
            if hours is None and last_ok is None and _is_blank(at, roles):
                continue
            if hours is None or outcome != "survived" or entry or last_ok is not None:
                rows.add(at, *_life(at, roles, hours, outcome, count, entry, last_ok, paired))
                continue
        rows.add(at, hours, outcome == "failed", count)
    rows.sentences += _row_sentences(roles, paired, bool(marked))
    return rows


def _life(
    at: int,
    roles: Roles,
    hours: float | None,
    outcome: codes.Outcome | None,
    count: int,
    entry: float | None,
    last_ok: float | None,
    paired: bool,
) -> tuple[float, bool, int, float, float | None]:
    """A row that is more than an age and an outcome, or less."""
    used, entry = roles.used, entry or 0.0
    time, event = used["time"], used.get("event")
    if hours is None and last_ok is not None and (not event or outcome == "survived"):
        hours, outcome = last_ok, "survived"
    if hours is None:
        raise time.error(at, _NO_AGE)
    if outcome is None:
        raise used["event"].error(at, "gives no value. Write whether the part failed.")
    for role, age in (("entry", entry), ("last_ok", last_ok)):
        if age is not None and age > hours:
            raise used[role].error(
                at,
                f"is after the row's {time.label}, {hours:g}. Correct one of them, or give "
                f"--ignore {used[role].option} if that column holds no ages.",
            )
    if outcome == "survived":
        if paired and event and last_ok is not None and last_ok < hours:
            raise event.error(
                at,
                f"marks a survivor, yet its interval ends. Check it, or --ignore {event.option}.",
            )
        return hours, False, count, entry, None
    if last_ok is None and outcome == "interval":
        raise used["event"].error(at, "needs the interval's start. Name its column with --last-ok.")
    if (outcome == "left" and last_ok in (None, hours)) or (last_ok is None and paired):
        last_ok = entry
    if last_ok is not None and last_ok < entry:
        raise used["last_ok"].error(
            at, f"is before the row's {used['entry'].label}. Correct one of them."
        )
    return hours, True, count, entry, last_ok


def _row_sentences(roles: Roles, paired: bool, marked: bool) -> Iterator[str]:
    used = roles.used
    time = used["time"].label
    if paired:
        lower = used["last_ok"].label
        yield (
            f"Each part failed between `{lower}` and `{time}`. One with no `{time}` was still "
            f"working at `{lower}`."
        )
    elif "event" in used or marked:
        yield f"`{time}` is the age at failure, or when last seen working."
    else:
        yield f"`{time}` is the age at failure: no column marks survivors, so every part failed."
    if "event" in used:
        yield codes.described(used["event"], roles.meanings)
    if marked:
        yield "A + after an age marks a survivor."
    if "last_ok" in used and not paired:
        yield f"A failure came between `{used['last_ok'].label}`, if that is given, and `{time}`."
    if "entry" in used:
        yield f"`{used['entry'].label}` is the age at which watching began."
    if "count" in used:
        yield f"`{used['count'].label}` is the number of parts that a row stands for."


def _ages_apart(roles: Roles, numbers: _Numbers) -> Rows:
    rows, used = Rows(), roles.used
    for role in used.keys() & {"entry", "last_ok", "inspected"}:
        raise TStickError(f"{used[role].label} needs one column of ages. Name that with --time.")
    if used.keys() >= {"id", "failures", "survivors"}:
        return _first_of_two_ages(roles, numbers)
    for side, phrase in (("failures", "ages at failure"), ("survivors", "the ages of survivors")):
        if side not in used:
            continue
        counted = next((role for role in (f"count of {side}", "count") if role in used), "")
        counts = _counts(used.get(counted), numbers.get(counted, [None] * len(numbers[side])), 1)
        for at, (hours, count) in enumerate(zip(numbers[side], counts, strict=True)):
            if hours is not None:
                rows.add(at, hours, side == "failures", count)
            elif counted.endswith(side) and numbers[counted][at]:
                raise used[side].error(at, _NO_AGE)
        how_many = f", and `{used[counted].label}` how many parts had each" if counted else ""
        rows.sentences.append(f"`{used[side].label}` holds {phrase}{how_many}.")
    lists = [[age is None for age in numbers[x]] for x in ("failures", "survivors") if x in used]
    if any(sum(gaps) != 1 for gaps in zip(*lists, strict=True)) and any(
        x != sorted(x) for x in lists
    ):
        rows.sentences.append(
            "Some cells in the midst of a list give no age, and were passed over."
        )
    if "survivors" not in used:
        rows.sentences.append("No column holds survivors, so every part failed.")
    return rows


def _first_of_two_ages(roles: Roles, numbers: _Numbers) -> Rows:
    """A row that names its part is one life, though it may give both ages."""
    rows, used = Rows(), roles.used
    for at, (failure, end) in enumerate(
        zip(numbers["failures"], numbers["survivors"], strict=True)
    ):
        if failure is not None and (end is None or failure <= end):
            rows.add(at, failure, True)
        elif end is not None:
            rows.add(at, end, False)
        elif not _is_blank(at, roles):
            raise used["survivors"].error(at, _NO_AGE)
    rows.sentences.append(
        f"Each row is one part. It failed at `{used['failures'].label}`, unless that is empty or "
        f"after `{used['survivors'].label}`, the age when it was last seen."
    )
    return rows


def _counts_by_age(roles: Roles, numbers: _Numbers, total: int | None) -> Rows:
    rows, used = Rows(), roles.used
    time, failures = used["time"], used["failures"]
    for role in used.keys() & {"entry", "count"}:
        raise TStickError(
            f"{time.table.path}: {used[role].label} cannot go with counts of failures. "
            f"Give --ignore {used[role].option}, or give each outcome a row of its own."
        )
    rest = next((role for role in ("inspected", "survivors") if role in used), "")
    failed = _counts(failures, numbers["failures"], 0)
    others = _counts(used[rest], numbers[rest], 0) if rest else [0] * len(failed)
    filled = []
    for at, hours in enumerate(numbers["time"]):
        if hours is not None:
            filled.append((hours, at))
        elif failed[at] or others[at]:
            raise time.error(at, _NO_AGE)
    filled.sort()
    # Survivors that fall by just the failures are the same parts, counted again and again.
    remaining = rest == "survivors" and len(filled) > 1 and any(others)
    remaining &= all(others[a] - failed[b] == others[b] for (_, a), (_, b) in pairwise(filled))
    if remaining:
        total = total or others[filled[0][1]] + failed[filled[0][1]]
        others = [0] * len(others)
    before = 0.0
    for hours, at in filled:
        start = numbers["last_ok"][at] if "last_ok" in used else before if total else None
        if start is not None and start > hours:
            raise used["last_ok"].error(at, f"is after the row's {time.label}. Correct one.")
        if rest == "inspected" and others[at] < failed[at]:
            raise failures.error(at, f"is more than the row's {used[rest].label}. Correct one.")
        rows.add(at, hours, True, failed[at], 0.0, 0.0 if rest == "inspected" else start)
        rows.add(at, hours, False, others[at] - failed[at] * (rest == "inspected"))
        before = hours
    if total and filled:
        if total < sum(rows.count):
            raise TStickError(f"--total is {total:,}, but the table counts {sum(rows.count):,}.")
        rows.add(filled[-1][1], before, False, total - sum(rows.count))
    rows.sentences += _count_sentences(roles, rest, remaining, total)
    return rows


def _count_sentences(roles: Roles, rest: str, remaining: bool, total: int | None) -> Iterator[str]:
    used = roles.used
    time, failures = used["time"].label, used["failures"].label
    if rest == "inspected":
        yield (
            f"Each part was inspected once, at the age `{time}`. `{used[rest].label}` counts "
            f"them, and `{failures}` those that had failed by then."
        )
        return
    when = "at that age"
    if "last_ok" in used or total:
        when = f"since `{used['last_ok'].label}`" if "last_ok" in used else "since the age before"
    yield f"`{time}` is the age, and `{failures}` counts the parts that failed {when}."
    if remaining:
        yield f"`{used[rest].label}` counts the parts left, since it falls by just the failures."
    elif rest:
        yield f"`{used[rest].label}` counts those that were last seen working at that age."
    if total:
        yield f"Of {total:,} parts, the rest were still working at the last age."


def _counts(column: Column | None, numbers: Sequence[float | None], empty: int) -> list[int]:
    for at, count in enumerate(numbers if column else ()):
        if column and count is not None and (not count.is_integer() or count > MAX_COUNT):
            raise column.error(
                at,
                f"is not a count. Write a whole number up to {MAX_COUNT:,}, or give "
                f"--ignore {column.option} if that column counts no parts.",
            )
    return [empty if count is None else int(count) for count in numbers]


def _is_blank(at: int, roles: Roles) -> bool:
    """A row that has only a remark in some other column."""
    telling = [*roles.used.values(), *roles.offering("time", "event", "censored")]
    return not any(column.row(at).filled(column.label) for column in telling)


def _without_infinity(column: Column) -> Column:
    cells = ["" if str(cell).strip().lower() in _NO_END else cell for cell in column.cells]
    return replace(column, edited=cells)


def _without_plus(column: Column) -> tuple[Column, list[bool]]:
    """Textbooks and R write a survivor's age as 120+."""
    marked = [isinstance(cell, str) and cell.rstrip().endswith("+") for cell in column.cells]
    if not any(marked):
        return column, []
    cells = [
        str(x).rstrip("+ ") if plus else x for x, plus in zip(column.cells, marked, strict=True)
    ]
    return replace(column, edited=cells), marked
