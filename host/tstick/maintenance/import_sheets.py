"""Importing a repair sheet, a fault log or a diary, with what a person should know of each."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from tstick.domain.days import local_day
from tstick.domain.entries import MOST_HOURS_IN_A_DAY, Played, Repair, ReportedFailure
from tstick.domain.numbers import counted
from tstick.files.sheets.fault_logs import FaultRow
from tstick.maintenance.import_result import Outcome
from tstick.maintenance.import_rows import import_rows
from tstick.maintenance.roster import Roster
from tstick.store import Store

SURELY_MENDED = timedelta(days=30)


def import_repairs(store: Store, roster: Roster, rows: Sequence[Repair], source: str) -> Outcome:
    outcome = Outcome("repair sheet", summary=counted(len(rows), "repair"))
    import_rows(store, roster, rows, source, outcome)
    return outcome


def import_diary(store: Store, roster: Roster, lines: Sequence[Played], source: str) -> Outcome:
    hours, sticks = sum(one.hours for one in lines), {roster.key(one.instrument) for one in lines}
    summary = (
        f"{counted(len(lines), 'line')}, {hours:,.1f} hours on {counted(len(sticks), 'instrument')}"
    )
    outcome = Outcome("diary", summary=summary)
    import_rows(store, roster, lines, source, outcome)
    if totals := sum(line.hours > MOST_HOURS_IN_A_DAY for line in lines):
        outcome.warnings.append(
            f"Lines with over {MOST_HOURS_IN_A_DAY} hours, each taken as a total: {totals}. "
            f"If they are minutes, run `tstick entries undo --from {source}` and convert them."
        )
    return outcome


def import_faults(store: Store, roster: Roster, rows: Sequence[FaultRow], source: str) -> Outcome:
    failures = [replace(row.failure, fixed=True) if row.repair else row.failure for row in rows]
    outcome = Outcome("fault log")
    failures = _with_repeats_settled(failures, roster, outcome)
    fixed = sum(bool(one.fixed) for one in failures)
    outcome.summary = f"{counted(len(failures), 'failure')}, {fixed} fixed"
    import_rows(store, roster, failures, source, outcome)
    import_rows(store, roster, [row.repair for row in rows if row.repair], source, outcome)
    if undated := sum(bool(row.failure.fixed and not row.failure.fixed_on) for row in rows):
        outcome.warnings.append(f"Fixes with no date, taken as done on the day found: {undated}.")
    return outcome


def _with_repeats_settled(
    failures: Sequence[ReportedFailure], roster: Roster, outcome: Outcome
) -> list[ReportedFailure]:
    """Where a log is silent on fixes, a part that fails again much later had been mended."""
    settled = list(failures)
    latest: dict[tuple[str, str], int] = {}
    mended = merged = 0
    for index in sorted(range(len(failures)), key=lambda at: local_day(failures[at].when)):
        failure = failures[index]
        part = roster.key(failure.instrument), failure.component
        if part in latest:
            before = failures[latest[part]]
            apart = local_day(failure.when) - local_day(before.when)
            if before.fixed is None and apart > SURELY_MENDED:
                settled[latest[part]] = replace(before, fixed=True)
                mended += 1
            elif not before.fixed:
                merged += 1
        latest[part] = index
    if mended:
        outcome.warnings.append(
            f"Faults taken as fixed, because the part failed again over {SURELY_MENDED.days} days "
            f"later: {mended}. A date_fixed column would say for sure."
        )
    if merged:
        outcome.warnings.append(
            f"Rows that follow an unfixed fault of the same part: {merged}. Each counts as that "
            "failure, unless a repair lies between them."
        )
    return settled
