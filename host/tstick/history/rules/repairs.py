"""Where a repair falls among the symptoms, and what it says of them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta

from tstick.domain.days import bounds, local_day
from tstick.domain.entries import Entry, Repair, ReportedFailure
from tstick.domain.history import Period
from tstick.history.rules.count_once import count_once
from tstick.history.rules.findings import DatedRepairs, Work
from tstick.history.rules.reviews import verdicts
from tstick.history.symptoms import Symptom
from tstick.history.timeline import START, Place

_SAME_WORK = timedelta(days=7)
"""A repair entry this soon after a fault log's date fixed is that fix."""


def repairs_told_of(
    entries: Sequence[Entry], reviews: Mapping[str, Sequence[Entry]]
) -> list[tuple[str, Repair]]:
    """The repair entries, and a repair for each fix in a fault log that none of them is."""
    repairs = [(one.id, one.content) for one in entries if isinstance(one.content, Repair)]
    reports = []
    for entry in entries:
        if isinstance(report := entry.content, ReportedFailure):
            blamed = [one.component for one in verdicts(entry.id, reviews) if one.component]
            reports.append((entry.id, report, [report.component, *blamed][-1]))
    for entry_id, report, component in reports:
        if not report.fixed:
            continue
        found = local_day(report.when)
        fixed_on = max(found, local_day(report.fixed_on or found))
        days = (local_day(other.when) for _, other, part in reports if part == component)
        again = min((day for day in days if day > found), default=date.max)
        before = min(again, fixed_on + _SAME_WORK) if report.fixed_on else again
        done = (local_day(one.when) for _, one in repairs if one.component == component)
        if not any(found <= day < before or day == fixed_on for day in done):
            when = max(report.when, report.fixed_on or report.when, key=lambda one: bounds(one)[1])
            note = "" if report.fixed_on else "day not known"
            repairs.append(
                (entry_id, Repair(report.instrument, component, "repair", when, note=note))
            )
    return repairs


def place_repairs(repairs: DatedRepairs, symptoms: Sequence[Symptom]) -> list[Work]:
    """A date only brackets a repair between two syncs. Put it where the symptom went away.

    So a repair entered before the last faulty runs were synced does not split their failure in two.
    """
    work: list[Work] = []
    for entry_id, repair, window in repairs:
        done = work[-1].place if work else START
        waiting = [s for s in symptoms if s.status != "dismissed" and (not work or s.end > done)]
        cured = [s for s in waiting if window.earliest <= s.end <= window.latest]
        cured_while_off = [s for s in cured if s.start <= window.best and s.lasted_to_power_off]
        place = window.best
        if repair.action == "preventive":
            pass
        elif cured_while_off:
            place = cured_while_off[-1].end
        elif cured and not any(symptom.start <= window.best for symptom in waiting):
            place = cured[0].end
        work.append(Work(entry_id, repair, max(place, done), window.latest))
    return work


def confirm_by_repair(
    symptoms: Sequence[Symptom], work: Sequence[Work], end: Place
) -> list[Symptom]:
    corrective = [job for job in work if job.repair.action != "preventive"]
    suspected = [symptom for symptom in symptoms if symptom.status == "suspected"]
    confirmed = {
        symptom.id
        for episode in count_once(suspected, corrective, end)
        if episode.closed_by == "repair"
        for symptom in episode.symptoms
    }
    return [replace(s, status="counted") if s.id in confirmed else s for s in symptoms]


def unexplained_repairs(work: Sequence[Work], symptoms: Sequence[Symptom]) -> Iterator[Symptom]:
    """A repair that follows no known failure suggests one that nobody entered."""
    done: Place | None = None
    for job in work:
        explained = any((done is None or s.end > done) and s.start <= job.latest for s in symptoms)
        if job.repair.action != "preventive" and job.place.hours > 0 and not explained:
            yield Symptom(
                job.id,
                "repaired",
                job.place,
                job.place,
                detail=job.repair.note,
                when=Period(None, bounds(job.repair.when)[1]),
                component=job.repair.component,
                status="suspected",
            )
        done = job.place
