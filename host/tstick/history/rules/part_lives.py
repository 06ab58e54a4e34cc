"""Cut one component's use into lives, at its failures and replacements."""

from collections.abc import Iterator, Sequence

from tstick.domain.history import Part
from tstick.domain.lives import Life
from tstick.history.rules.findings import Episode, Work
from tstick.history.rules.visibility import Span
from tstick.history.timeline import Place

_SHORTEST_LIFE_HOURS = 1 / 3600
"""A part that fails at once has failed within its first second: no fit accepts an age of zero."""
_ROUNDING_HOURS = 1e-9


def lives_of(
    episodes: Sequence[Episode],
    work: Sequence[Work],
    end: Place,
    earlier_hours: float,
    unseen: Sequence[Span] = (),
) -> tuple[list[Life], Part]:
    """The lives, and the part now fitted.

    A part neither ages nor is exposed while it is faulty. In `unseen` hours it only ages.
    """
    real = [one for one in episodes if one.symptoms[0].status in ("counted", "unlogged")]
    # At one place, a failure comes before the replacement that answers it.
    steps = sorted(
        [
            (one.symptoms[0].start, 0, "failed")
            for one in real
            if one.symptoms[0].status == "counted"
        ]
        + [(symptom.start, 1, "faulty") for one in real for symptom in one.symptoms]
        + [(symptom.end, 2, "working") for one in real for symptom in one.symptoms]
        + [(job.place, 3, "replaced") for job in work if job.repair.action != "repair"]
        + [(end, 4, "end")]
    )
    lives = []
    age = entry = earlier_hours
    now = fitted_at = 0.0
    faults = 0
    for place, _, step in steps:
        for hidden_from, hidden_to in () if faults else _within(unseen, now, place.hours):
            age += hidden_from - now
            if age - entry > _ROUNDING_HOURS:
                lives.append(Life(age, failed=False, entry_hours=entry))
            age = entry = age + hidden_to - hidden_from
            now = hidden_to
        age += 0.0 if faults else max(0.0, place.hours - now)
        now = max(now, place.hours)
        faults += (step == "faulty") - (step == "working")
        if step == "failed":
            age = max(age, entry + _SHORTEST_LIFE_HOURS)
            lives.append(Life(age, failed=True, entry_hours=entry))
            entry = age
        elif step in ("replaced", "end") and age - entry > _ROUNDING_HOURS:
            lives.append(Life(age, failed=False, entry_hours=entry))
        if step == "replaced":
            age, entry, fitted_at = 0.0, 0.0, now
    return lives, Part(age, fitted_at, faulty=any(one.still_faulty for one in real))


def _within(spans: Sequence[Span], start: float, end: float) -> Iterator[Span]:
    """What lies between `start` and `end`, in order and with no hour twice."""
    for first, last in sorted(spans):
        if max(first, start) < min(last, end):
            yield max(first, start), min(last, end)
            start = min(last, end)
