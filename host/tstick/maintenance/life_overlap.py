"""Whether two life tables tell of the same parts. Their rows have no IDs to say so."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from tstick.domain.lives import Life
from tstick.maintenance.roster import stock_name


class _Start(NamedTuple):
    """What stays the same while a part is watched."""

    component: str | None
    instrument: str | None
    generation: str | None
    entry_hours: float


class _Row(NamedTuple):
    start: _Start
    hours: float
    failed: bool
    last_ok_hours: float | None


@dataclass(frozen=True)
class Overlap:
    """How a new table stands to an old one."""

    shared: float
    """The share of the smaller table's lives that the other has exactly."""
    shared_rows: int
    """How many different rows those are."""
    shared_failure: bool
    extends: bool
    """Every old life is in the new table, as it was or watched for longer."""
    precedes: bool
    """The same, the other way round."""
    same_parts: bool
    """A named stick's part is in both, in the same life."""
    same_components: bool

    @property
    def same(self) -> bool:
        return self.extends and self.precedes

    @property
    def evident(self) -> bool:
        """Whether chance cannot explain what they share.

        Any table of older parts seems to extend one of younger parts, and any two tests may
        each end with survivors at 1,000 hours.
        """
        return self.same or self.same_parts or self.shared_failure or self.shared_rows > 1

    @property
    def alike(self) -> bool:
        """Too much the same for two lots of parts, whether or not one follows from the other."""
        return self.shared >= 0.5 and self.shared_rows > 2


def compare(old: Sequence[Life], new: Sequence[Life]) -> Overlap:
    """Compare tables whatever their row order, grouping into counts, or last digits."""
    # A column that one of them lacks cannot tell them apart.
    named = all(any(life.instrument for life in table) for table in (old, new))
    by_generation = all(any(life.generation for life in table) for table in (old, new))
    before, after = (_rows(table, named, by_generation) for table in (old, new))
    both = before & after
    return Overlap(
        shared=both.total() / max(1, min(before.total(), after.total())),
        shared_rows=len(both),
        shared_failure=any(row.failed for row in both),
        extends=_all_go_on(before - both, after - both),
        precedes=_all_go_on(after - both, before - both),
        same_parts=any(row.start.instrument for row in both)
        or _named_part_goes_on(before - both, after - both)
        # A failure and then a shorter life is as likely a part and its replacement.
        or _named_part_goes_on(after - both, _running(before - both)),
        same_components=bool({one.component for one in old} & {one.component for one in new}),
    )


def not_given_by(others: Sequence[Life], lives: Sequence[Life]) -> tuple[Life, ...]:
    """`lives` without those of named sticks that `others` has, as they are or watched longer."""
    by_generation = all(any(life.generation for life in table) for table in (others, lives))
    spare: dict[_Start, Counter[_Row]] = {}
    for row, count in sorted(_rows(others, True, by_generation).items(), key=lambda x: x[0].hours):
        if row.start.instrument:
            spare.setdefault(row.start, Counter())[row] = count
    rows = [_row(life, True, by_generation) for life in lives]
    left = [life.count for life in lives]
    for exactly in (True, False):
        for index, row in enumerate(rows):
            offered = spare.get(row.start, Counter())
            longer = (one for one in offered if not row.failed and one.hours >= row.hours)
            for match in [row] if exactly else longer:
                if taken := min(left[index], offered[match]):
                    left[index] -= taken
                    offered[match] -= taken
    return tuple(replace(life, count=n) for life, n in zip(lives, left, strict=True) if n)


def fingerprint(lives: Sequence[Life]) -> list[str]:
    """The same for a table however it was sorted or saved."""
    return sorted(repr((*row.start, *row[1:], n)) for row, n in _rows(lives, True, True).items())


def rounded(value: float) -> float:
    """A number to the digits that outlast a spreadsheet's saving it."""
    return float(f"{value:.8g}")


def _rows(lives: Sequence[Life], named: bool, by_generation: bool) -> Counter[_Row]:
    rows: Counter[_Row] = Counter()
    for life in lives:
        rows[_row(life, named, by_generation)] += life.count
    return rows


def _row(life: Life, named: bool, by_generation: bool) -> _Row:
    start = _Start(
        life.component,
        stock_name(life.instrument).casefold() if named and life.instrument else None,
        life.generation if by_generation else None,
        rounded(life.entry_hours),
    )
    last_ok_hours = None if life.last_ok_hours is None else rounded(life.last_ok_hours)
    return _Row(start, rounded(life.hours), life.failed, last_ok_hours)


def _running(rows: Counter[_Row]) -> Counter[_Row]:
    return Counter({row: count for row, count in rows.items() if not row.failed})


def _all_go_on(earlier: Counter[_Row], later: Counter[_Row]) -> bool:
    """Whether each earlier life was still running, and has a longer one of its own in `later`."""
    if any(row.failed for row in earlier):
        return False
    steps = [(row.hours, count, row.start) for row, count in later.items()]
    steps += [(row.hours, -count, row.start) for row, count in earlier.items()]
    unclaimed: Counter[_Start] = Counter()
    for _, count, start in sorted(steps, key=lambda step: step[:2], reverse=True):
        unclaimed[start] += count
        if unclaimed[start] < 0:
            return False
    return True


def _named_part_goes_on(earlier: Counter[_Row], later: Counter[_Row]) -> bool:
    running = {row.start: row.hours for row in earlier if row.start.instrument and not row.failed}
    return any(row.start in running and row.hours >= running[row.start] for row in later)
