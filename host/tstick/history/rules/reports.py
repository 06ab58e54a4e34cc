"""Failures that people report, set beside what the stick saw."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from math import isclose

from tstick.domain.days import bounds, local_day
from tstick.domain.entries import Entry, Note, ReportedFailure
from tstick.domain.history import Period
from tstick.history.rules.findings import DatedRepairs, Work
from tstick.history.rules.glitches import redetection_hours
from tstick.history.rules.reviews import verdicts
from tstick.history.symptoms import Symptom
from tstick.history.timeline import START, Timeline, Window

_PROVEN_BY_PLAYING = {"esp32", "battery", "connectors"}


def reported(
    timeline: Timeline,
    entries: Sequence[Entry],
    reviews: Mapping[str, Sequence[Entry]],
    repairs: DatedRepairs,
    seen: Sequence[Symptom],
) -> Iterator[Symptom]:
    """Failures that a person entered, or confirmed from a note."""
    for entry in entries:
        content = entry.content
        if isinstance(content, ReportedFailure):
            component, detail = content.component, content.note
            window = timeline.window(content.when, content.at_hours)
        elif isinstance(content, Note):
            named = [review.component for review in verdicts(entry.id, reviews) if review.component]
            if not named:
                continue
            component, detail = named[-1], content.text
            window = timeline.window(content.when) if content.when else Window(START, START, START)
        else:
            continue
        fixes = [(local_day(r.when), w) for _, r, w in repairs if r.component == component]
        own = [symptom for symptom in seen if symptom.component == component]
        same = _seen_too(window, local_day(content.when), own, fixes) if content.when else None
        start, end = (same.start, same.end) if same else (window.best, window.best)
        yield Symptom(
            entry.id,
            "reported",
            start,
            end,
            detail=detail,
            when=Period(*bounds(content.when)) if content.when else Period(),
            component=component,
            status="counted" if start.hours > 0 else "unlogged",
        )


def _seen_too(
    window: Window, day: date, symptoms: Sequence[Symptom], fixes: Sequence[tuple[date, Window]]
) -> Symptom | None:
    """The symptom that a report tells of, which may be in runs that were not yet synced."""

    def parted_by_repair(symptom: Symptom) -> bool:
        return any(
            symptom.start <= fix.best if fixed < day else fix.best < symptom.start
            for fixed, fix in fixes
            if fixed < day or fix.latest < symptom.end
        )

    possible = [
        symptom
        for symptom in symptoms
        if window.earliest <= symptom.end and symptom.start <= window.latest
        if symptom.start.hours <= window.most_hours and not parted_by_repair(symptom)
    ]
    return min(possible, key=lambda one: abs(one.start.hours - window.best.hours), default=None)


def in_order_of_date(
    symptoms: Sequence[Symptom], work: Sequence[Work]
) -> tuple[list[Symptom], list[Work]]:
    """With no use between them, entries follow their days, and a repair follows its day's report.

    So a stick that fails, is repaired and fails again between two uses has failed twice.
    """
    symptoms, work = list(symptoms), list(work)
    reports = [
        (local_day(symptom.when.latest), False, index)
        for index, symptom in enumerate(symptoms)
        if symptom.when and symptom.when.latest
    ]
    jobs = [(local_day(job.repair.when), True, index) for index, job in enumerate(work)]
    last = START
    for _, is_job, index in sorted(reports + jobs):
        place = work[index].place if is_job else symptoms[index].start
        if place <= last and isclose(place.hours, last.hours):
            place = last._replace(turn=last.turn + 1)
        if is_job:
            work[index] = replace(work[index], place=place, latest=max(place, work[index].latest))
        else:
            end = max(place, symptoms[index].end)
            symptoms[index] = replace(symptoms[index], start=place, end=end)
        last = place
    return symptoms, sorted(work, key=lambda job: job.place)


def until_repair(symptom: Symptom, work: Sequence[Work], timeline: Timeline) -> Symptom:
    """A stick cannot see a part work again if it could not see it fail, and paper never can."""
    if symptom.name == "reported" and symptom.component not in _PROVEN_BY_PLAYING:
        repaired = (job.place for job in work if job.place >= symptom.end)
        return replace(symptom, end=next(repaired, timeline.end))
    if not timeline.paper or not (symptom.name == "reported" or symptom.lasted_to_power_off):
        return symptom
    unproven = timeline.end_of_paper(symptom.end, redetection_hours(symptom.name))
    return replace(symptom, end=min([unproven, *(j.place for j in work if j.place >= symptom.end)]))
