"""A person's verdict on a failure: confirmed, dismissed or reassigned."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from tstick.domain.entries import Entry, Review
from tstick.domain.history import Status
from tstick.history.rules.count_once import RECOVERY_HOURS
from tstick.history.rules.findings import DatedRepairs
from tstick.history.symptoms import Symptom
from tstick.history.timeline import Timeline


def verdicts(target_id: str, reviews: Mapping[str, Sequence[Entry]]) -> Iterator[Review]:
    return (e.content for e in reviews.get(target_id, ()) if isinstance(e.content, Review))


def reviewed(
    symptom: Symptom, reviews: Mapping[str, Sequence[Entry]], target_id: str = ""
) -> Symptom:
    real: Status = "unlogged" if symptom.status == "unlogged" else "counted"
    for review in verdicts(target_id or symptom.id, reviews):
        status: Status = "dismissed" if review.verdict == "dismiss" else real
        symptom = replace(symptom, status=status, component=review.component or symptom.component)
    return symptom


def apply_reviews(
    symptoms: Sequence[Symptom],
    reviews: Mapping[str, Sequence[Entry]],
    repairs: DatedRepairs,
    timeline: Timeline,
) -> list[Symptom]:
    """A verdict names a failure's first symptom, and carries on to the rest of that failure.

    It stops at a repair. A dismissal also stops at what had been synced when it was given: nobody
    has dismissed what nobody has seen.
    """
    result = []
    running: dict[tuple[str, Status], tuple[str, Symptom]] = {}
    for symptom in symptoms:
        kind, target_id = (symptom.component, symptom.status), symptom.id
        if symptom.id not in reviews and symptom.name != "reported" and kind in running:
            earlier_id, before = running[kind]
            made = reviews[earlier_id][-1].made
            unseen = made is not None and symptom.start > timeline.synced_by(made)
            repaired = any(
                repair.component == before.component
                and before.start <= window.best <= symptom.start
                for _, repair, window in repairs
            )
            recovered = symptom.start.hours - before.end.hours >= RECOVERY_HOURS
            if not (repaired or recovered or (unseen and before.status == "dismissed")):
                target_id = earlier_id
        result.append(reviewed(symptom, reviews, target_id))
        if target_id in reviews:
            running[kind] = target_id, result[-1]
    return result
