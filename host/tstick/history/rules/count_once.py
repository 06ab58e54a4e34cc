"""One failure counts once, however many runs report it."""

from collections.abc import Sequence
from typing import Literal

from tstick.history.rules.findings import Episode, Work
from tstick.history.rules.glitches import redetection_hours
from tstick.history.symptoms import Symptom
from tstick.history.timeline import POWER_OFF, START, Place

RECOVERY_HOURS = 5.0


def count_once(symptoms: Sequence[Symptom], work: Sequence[Work], end: Place) -> list[Episode]:
    """Gather one component's symptoms until a repair, or five healthy use hours, closes them."""

    def closed_by(last: Place, now: Place) -> Literal["repair", "recovery"] | None:
        repaired = next((job.place for job in work if last <= job.place <= now), None)
        if (repaired or now).hours - last.hours >= RECOVERY_HOURS:
            return "recovery"
        return "repair" if repaired else None

    episodes: list[Episode] = []
    group: list[Symptom] = []
    last = START
    for symptom in sorted(symptoms, key=lambda symptom: symptom.start):
        if group and last < symptom.start and (cause := closed_by(last, symptom.start)):
            episodes.append(Episode(tuple(group), cause))
            group = []
        group.append(symptom)
        last = max(last, symptom.end)
    if group:
        cause = closed_by(last, end)
        standing = any(
            s.end.uptime_ms == POWER_OFF and end.hours - s.end.hours <= redetection_hours(s.name)
            for s in group
        )
        episodes.append(Episode(tuple(group), cause, still_faulty=standing and cause is None))
    return episodes
