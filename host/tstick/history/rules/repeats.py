"""Repairs that did not hold."""

from collections.abc import Sequence
from datetime import timedelta

from tstick.domain.days import bounds
from tstick.history.rules.findings import Episode, Work

SOON_HOURS = 10.0
SOON_WITHOUT_HOURS = timedelta(days=30)


def repeated_repair(episode: Episode, work: Sequence[Work]) -> str | None:
    """The ID of the repair of the same part that this failure followed soon."""
    onset = episode.symptoms[0]
    earlier = [
        job for job in work if job.repair.component == onset.component and job.place < onset.start
    ]
    if not earlier or onset.status not in ("counted", "unlogged"):
        return None
    job = earlier[-1]
    if job.repair.action == "preventive" or onset.start.hours - job.place.hours > SOON_HOURS:
        return None
    # With no use on record between them, only the calendar can say that it was soon.
    dated = onset.when.latest if onset.when and onset.start.hours <= job.place.hours else None
    late = dated and dated - bounds(job.repair.when)[1] > SOON_WITHOUT_HOURS
    return None if late else job.id


def changed_nothing(job: Work, episodes: Sequence[Episode]) -> bool:
    """Whether the stick went on showing the fault that this repair was for."""
    # Stated hours are rounded, and do not say on which side of a sync the work was done.
    slack_hours = 0.0 if job.repair.at_hours is None else 0.1
    return job.repair.action != "preventive" and any(
        symptom.component == job.repair.component
        and symptom.status in ("counted", "unlogged")
        and symptom.name != "reported"
        and symptom.start < job.place
        and symptom.end > job.latest
        and symptom.end.hours >= job.place.hours + slack_hours
        for episode in episodes
        for symptom in episode.symptoms
    )
