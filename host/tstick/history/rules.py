"""The rules that turn symptoms and entries into failures. docs/rules.md says them in words."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from math import isclose
from typing import Literal

from tstick.domain.components import COMPONENTS
from tstick.domain.entries import Entry, Note, Repair, ReportedFailure, Review
from tstick.domain.history import Glitch, Period, Status
from tstick.history.symptoms import Symptom, symptoms_of
from tstick.history.timeline import POWER_OFF, START, Place, Timeline, Window, bounds
from tstick_firmware import records

GLITCH_MS = 2000
TOGETHER_MS = 2000
RECOVERY_HOURS = 5.0
FLAT_PERCENT = 5
LOOSE_WIRE_DROPOUTS = 3
LOOSE_WIRE_MOVING_SHARE = 2 / 3

_BLAME_BY_PREFIX = {
    "imu": "imu",
    "magnetometer": "imu",
    "capsense": "capsense",
    "touch": "touchsensor",
    "fsr": "fsr",
    "button": "button",
    "bus": "connectors",
    "gauge": "battery",
    "battery": "battery",
    "loop": "esp32",
}
_WARNINGS = {
    "imu_reset",
    "capsense_reset",
    "fsr_drift",
    "battery_sag",
    "battery_worn",
    "battery_hot",
}
_GUESSES = {"touch_dead", "button_dead"}
_SILENCES = {"imu_absent", "magnetometer_absent", "capsense_absent", "gauge_absent", "bus_down"}
_HALTS = {"crash", "watchdog"}
_POWER_FAULTS = {"power_loss", "brown_out"}
_PROVEN_BY_PLAYING = {"esp32", "battery", "connectors"}


def _redetection_hours(fault: str) -> float:
    """How much use a stick may need after a boot to see a standing fault again."""
    at_once = fault in _SILENCES or fault.startswith(("imu", "capsense", "fsr_short"))
    return 30 / 3600 if at_once else 0.5


@dataclass(frozen=True)
class Episode:
    """The symptoms of one failure."""

    symptoms: tuple[Symptom, ...]
    closed_by: Literal["repair", "recovery"] | None = None
    still_faulty: bool = False


@dataclass(frozen=True)
class Work:
    """A repair, placed on the timeline."""

    id: str
    repair: Repair
    place: Place
    latest: Place


@dataclass(frozen=True)
class Findings:
    glitches: list[Glitch]
    episodes: list[Episode]
    work: list[Work]


def judge(
    timeline: Timeline,
    entries: Sequence[Entry],
    reviews: Mapping[str, Sequence[Entry]],
    used_before_logging: bool,
) -> Findings:
    """Apply every rule to one stick. `reviews` holds the verdicts on each ID, oldest first."""
    seen = symptoms_of(timeline, _HALTS | _POWER_FAULTS)
    faults = _blame_shared_causes(_join_across_runs([s for s in seen if s.name in records.FAULTS]))
    endings = [_blame_ending(s, faults) for s in seen if s.name in records.ENDINGS]
    glitches: list[Glitch] = []
    failing: list[Symptom] = []
    for symptom in (*faults, *filter(None, endings)):
        fails = _is_failure(symptom)
        if fails:
            from_the_start = symptom.start.segment == 0 and symptom.from_boot
            inherited = used_before_logging and from_the_start and symptom.status == "counted"
            failing.append(replace(symptom, status="unlogged") if inherited else symptom)
        if count := symptom.occurrences - fails:
            glitches.append(Glitch(symptom.component, symptom.name, symptom.start.hours, count))

    repairs = [
        (entry.id, repair, timeline.window(repair.when, repair.at_hours))
        for entry in entries
        if isinstance(repair := entry.content, Repair)
    ]
    repairs.sort(key=lambda item: item[2].best)
    failing += list(_reported(timeline, entries, reviews, repairs, failing))
    failing.sort(key=lambda symptom: symptom.start)
    failing = _apply_reviews(failing, reviews, repairs, timeline)

    episodes, work = [], []
    for component in COMPONENTS:
        symptoms = [symptom for symptom in failing if symptom.component == component]
        done = _place_repairs(
            [item for item in repairs if item[1].component == component], symptoms
        )
        symptoms, done = _in_order_of_date(symptoms, done)
        symptoms = [_until_repair(symptom, done, timeline.end) for symptom in symptoms]
        symptoms = _confirm_by_repair(symptoms, done, timeline.end)
        symptoms += [_reviewed(one, reviews) for one in _unexplained_repairs(done, symptoms)]
        work += done
        for statuses in (("counted", "unlogged"), ("suspected",), ("dismissed",)):
            alike = [symptom for symptom in symptoms if symptom.status in statuses]
            episodes += _count_once(alike, done, timeline.end)
    return Findings(
        sorted(glitches, key=lambda glitch: glitch.at_hours),
        sorted(episodes, key=lambda episode: episode.symptoms[0].start),
        sorted(work, key=lambda job: job.place),
    )


# Glitch or failure


def _join_across_runs(faults: Sequence[Symptom]) -> list[Symptom]:
    """A fault that was there at power-off and is there again after the boot never cleared."""
    joined: list[Symptom] = []
    latest: dict[tuple[str, int], int] = {}
    for fault in faults:
        index = latest.get((fault.name, fault.unit))
        before = None if index is None else joined[index]
        if (
            index is not None
            and before is not None
            and before.lasted_to_power_off
            and before.end < fault.start
            and (fault.from_boot or fault.name in _WARNINGS)
            and fault.start.hours - before.end.hours <= _redetection_hours(fault.name)
        ):
            joined[index] = replace(
                before,
                end=fault.end,
                duration_ms=max(GLITCH_MS + 1, before.duration_ms + fault.duration_ms),
                flags=before.flags & (fault.flags | ~records.SUSPECTED),
                channels=tuple(sorted({*before.channels, *fault.channels})),
            )
        else:
            latest[fault.name, fault.unit] = len(joined)
            joined.append(fault)
    return joined


def _is_failure(symptom: Symptom) -> bool:
    at_rest = symptom.flags & (records.SUSPECTED | records.HANDLED) == records.SUSPECTED
    if symptom.name == "touch_stuck" and at_rest and not symptom.lasted_to_power_off:
        return False  # It lay on a metal stand, and let go when it was picked up.
    if symptom.name in records.FAULTS:
        return symptom.name not in _WARNINGS and symptom.duration_ms > GLITCH_MS
    return symptom.name in _HALTS or bool(symptom.flags & records.HANDLED)


# One cause, one failure


def _blame_shared_causes(faults: Sequence[Symptom]) -> list[Symptom]:
    """Blame each fault's own part, or the wiring if chips fell silent together or with motion."""
    own = [_BLAME_BY_PREFIX[fault.name.partition("_")[0]] for fault in faults]
    blame = list(own)
    silences = [index for index, fault in enumerate(faults) if fault.name in _SILENCES]
    for position, first in enumerate(silences):
        for later in range(position + 1, len(silences)):
            second = silences[later]
            one, other = faults[first].start, faults[second].start
            if one.segment != other.segment or other.uptime_ms - one.uptime_ms > TOGETHER_MS:
                break
            if own[first] != own[second]:
                blame[first] = blame[second] = "connectors"
    for chip in {own[index] for index in silences}:
        for spell in _spells([index for index in silences if own[index] == chip], faults):
            dropouts = sum(faults[index].occurrences for index in spell)
            moving = sum(faults[index].moving_occurrences for index in spell)
            if moving >= max(LOOSE_WIRE_DROPOUTS, LOOSE_WIRE_MOVING_SHARE * dropouts):
                for index in spell:
                    blame[index] = "connectors"
    return [
        replace(fault, component=component, status=_first_status(fault))
        for fault, component in zip(faults, blame, strict=True)
    ]


def _spells(indices: Sequence[int], faults: Sequence[Symptom]) -> list[list[int]]:
    spells: list[list[int]] = []
    for index in indices:
        if spells and faults[index].start.hours - faults[spells[-1][-1]].end.hours < RECOVERY_HOURS:
            spells[-1].append(index)
        else:
            spells.append([index])
    return spells


def _first_status(fault: Symptom) -> Status:
    return "suspected" if fault.name in _GUESSES or fault.flags & records.SUSPECTED else "counted"


def _blame_ending(ending: Symptom, faults: Sequence[Symptom]) -> Symptom | None:
    """None for a flat battery, which is no part's fault."""
    if ending.name in _HALTS:
        return replace(ending, component="esp32")
    if ending.battery_percent <= FLAT_PERCENT:
        return None
    bad_cell = any(
        fault.name in ("battery_missing", "battery_failed")
        and fault.start <= ending.start <= fault.end
        for fault in faults
    )
    sagged = ending.name == "brown_out" and not ending.flags & records.MOVING
    return replace(ending, component="battery" if bad_cell or sagged else "connectors")


# What people say

_Repairs = Sequence[tuple[str, Repair, Window]]


def _verdicts(target_id: str, reviews: Mapping[str, Sequence[Entry]]) -> Iterator[Review]:
    return (e.content for e in reviews.get(target_id, ()) if isinstance(e.content, Review))


def _reported(
    timeline: Timeline,
    entries: Sequence[Entry],
    reviews: Mapping[str, Sequence[Entry]],
    repairs: _Repairs,
    seen: Sequence[Symptom],
) -> Iterator[Symptom]:
    """Failures that a person entered, or confirmed from a note."""
    for entry in entries:
        content = entry.content
        if isinstance(content, ReportedFailure):
            component, detail = content.component, content.note
            window = timeline.window(content.when, content.at_hours)
        elif isinstance(content, Note):
            named = [
                review.component for review in _verdicts(entry.id, reviews) if review.component
            ]
            if not named:
                continue
            component, detail = named[-1], content.text
            window = timeline.window(content.when) if content.when else Window(START, START, START)
        else:
            continue
        fixes = [(_day(r.when), w) for _, r, w in repairs if r.component == component]
        own = [symptom for symptom in seen if symptom.component == component]
        same = _seen_too(window, _day(content.when), own, fixes) if content.when else None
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


def _day(when: date) -> date:
    return bounds(when)[0].astimezone().date()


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


def _in_order_of_date(
    symptoms: Sequence[Symptom], work: Sequence[Work]
) -> tuple[list[Symptom], list[Work]]:
    """With no use between them, entries follow their days, and a repair follows its day's report.

    So a stick that fails, is repaired and fails again between two uses has failed twice.
    """
    symptoms, work = list(symptoms), list(work)
    reports = [
        (_day(symptom.when.latest), False, index)
        for index, symptom in enumerate(symptoms)
        if symptom.when and symptom.when.latest
    ]
    jobs = [(_day(job.repair.when), True, index) for index, job in enumerate(work)]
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


def _until_repair(symptom: Symptom, work: Sequence[Work], end: Place) -> Symptom:
    """A stick cannot see a part work again if it could not see it fail."""
    if symptom.name != "reported" or symptom.component in _PROVEN_BY_PLAYING:
        return symptom
    return replace(symptom, end=next((job.place for job in work if job.place >= symptom.end), end))


def _reviewed(
    symptom: Symptom, reviews: Mapping[str, Sequence[Entry]], target_id: str = ""
) -> Symptom:
    real: Status = "unlogged" if symptom.status == "unlogged" else "counted"
    for review in _verdicts(target_id or symptom.id, reviews):
        status: Status = "dismissed" if review.verdict == "dismiss" else real
        symptom = replace(symptom, status=status, component=review.component or symptom.component)
    return symptom


def _apply_reviews(
    symptoms: Sequence[Symptom],
    reviews: Mapping[str, Sequence[Entry]],
    repairs: _Repairs,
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
        result.append(_reviewed(symptom, reviews, target_id))
        if target_id in reviews:
            running[kind] = target_id, result[-1]
    return result


def _place_repairs(repairs: _Repairs, symptoms: Sequence[Symptom]) -> list[Work]:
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


def _confirm_by_repair(
    symptoms: Sequence[Symptom], work: Sequence[Work], end: Place
) -> list[Symptom]:
    corrective = [job for job in work if job.repair.action != "preventive"]
    suspected = [symptom for symptom in symptoms if symptom.status == "suspected"]
    confirmed = {
        symptom.id
        for episode in _count_once(suspected, corrective, end)
        if episode.closed_by == "repair"
        for symptom in episode.symptoms
    }
    return [replace(s, status="counted") if s.id in confirmed else s for s in symptoms]


def _unexplained_repairs(work: Sequence[Work], symptoms: Sequence[Symptom]) -> Iterator[Symptom]:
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


# One failure counts once


def _count_once(symptoms: Sequence[Symptom], work: Sequence[Work], end: Place) -> list[Episode]:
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
            s.end.uptime_ms == POWER_OFF and end.hours - s.end.hours <= _redetection_hours(s.name)
            for s in group
        )
        episodes.append(Episode(tuple(group), cause, still_faulty=standing and cause is None))
    return episodes
