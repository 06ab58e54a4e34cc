"""Fault logs: a row for each failure that somebody found, and perhaps its repair."""

from dataclasses import dataclass
from datetime import date

from tstick.domain.days import local_day
from tstick.domain.entries import Repair, ReportedFailure
from tstick.errors import TStickError
from tstick.files.cells import Row, Table
from tstick.files.cost_cells import currencies_in
from tstick.files.headers import Layout, spelling
from tstick.files.keywords import read_action, read_component
from tstick.files.sheets.repair_sheets import (
    INSTRUMENT_HEADINGS,
    NOTE_HEADINGS,
    WORK_HOURS_HEADINGS,
)

FOUND_HEADINGS = (
    *("date_found", "found", "found_on", "found_date", "date_reported", "reported", "reported_on"),
    *("date_failed", "failed_on", "failure_date", "fault_date"),
)
FIXED_HEADINGS = (
    *("fixed", "fixed_on", "fixed_date", "fix_date", "date_repaired", "repaired", "repaired_on"),
    *("repair_date", "date_resolved", "resolved", "date_closed", "closed"),
)
PROBLEM_HEADINGS = ("fault", "symptom", "symptoms", "failure", "issue")

FAULT_LOG = Layout(
    "a fault log",
    required=("instrument", "component", "date"),
    optional=(
        *("date_fixed", "status", "problem", "note", "at_hours"),
        *("action", "repair_hours", "cost", "currency"),
    ),
    aliases={
        "instrument": INSTRUMENT_HEADINGS,
        "component": ("part",),
        "date": (*FOUND_HEADINGS, "when", "day"),
        "date_fixed": FIXED_HEADINGS,
        "status": ("state",),
        "problem": PROBLEM_HEADINGS,
        "note": NOTE_HEADINGS,
        "repair_hours": WORK_HOURS_HEADINGS,
        "cost": ("repair_cost", "price"),
    },
    foreign=("failed", "censored", "entry_hours"),
)

_FIXED = "fixed repaired replaced resolved solved closed done ok yes y true 1 repare oui"
_OPEN = (
    "open new broken faulty unfixed notfixed notyet unresolved pending waiting waitingforparts "
    "todo inprogress ongoing inrepair wontfix no n false 0 ouvert non"
)
_IS_FIXED = dict.fromkeys(_FIXED.split(), True) | dict.fromkeys(_OPEN.split(), False)


@dataclass(frozen=True)
class FaultRow:
    """`repair` is there only if the row says what the work was, took or cost."""

    failure: ReportedFailure
    repair: Repair | None = None


def faults_in(table: Table) -> list[FaultRow]:
    """The failures, each with its instrument as the log calls it."""
    rows = []
    for row, currency in zip(table, currencies_in(table, "cost"), strict=True):
        found = row.required("date", row.when())
        fixed, fixed_on = _outcome(row, found)
        failure = ReportedFailure(
            instrument=row.required("instrument", row.name("instrument")),
            component=row.required("component", row.choice("component", read_component)),
            when=found,
            at_hours=row.amount("at_hours"),
            note="; ".join(filter(None, (row.text("problem"), row.text("note")))),
            fixed=fixed,
            fixed_on=fixed_on,
        )
        rows.append(FaultRow(failure, _repair(row, failure, currency)))
    return rows


def _outcome(row: Row, found: date) -> tuple[bool | None, date | None]:
    """Whether it was fixed, and when. A column named `fixed` may hold either."""
    stated = row.choice("status", _is_fixed)
    answer = _IS_FIXED.get(spelling(row.name("date_fixed")))
    fixed_on = row.when("date_fixed") if answer is None else None
    if fixed_on and local_day(fixed_on) < local_day(found):
        raise row.error("date_fixed", "is before the fault was found. Correct one of the dates.")
    shown = True if fixed_on else answer
    if None not in (stated, shown) and stated != shown:
        raise row.error("status", "disagrees with the row's date_fixed. Correct one of them.")
    known = [one for one in (stated, shown) if one is not None]
    unknown = False if "date_fixed" in row.table.columns else None
    return known[0] if known else unknown, fixed_on


def _is_fixed(text: str) -> bool:
    if spelling(text) not in _IS_FIXED:
        raise TStickError(f"{text!r} does not say whether it was fixed. Write open or fixed.")
    return _IS_FIXED[spelling(text)]


def _repair(row: Row, failure: ReportedFailure, currency: str) -> Repair | None:
    if failure.fixed is False:
        return None
    replaced = spelling(row.name("status")) == "replaced"
    action = row.choice("action", read_action) or ("replace" if replaced else None)
    hours, cost = row.amount("repair_hours"), row.amount("cost")
    if (action, hours, cost) == (None, None, None):
        return None
    when, currency = failure.fixed_on or failure.when, currency if cost is not None else ""
    return Repair(
        failure.instrument,
        failure.component,
        action or "repair",
        when,
        hours,
        cost,
        currency=currency,
    )
