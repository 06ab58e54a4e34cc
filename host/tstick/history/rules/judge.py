"""The rules in their order. docs/rules.md says them in words."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from tstick.domain.components import COMPONENTS
from tstick.domain.entries import Entry
from tstick.domain.history import Glitch
from tstick.history.rules.blame import blame_ending, blame_shared_causes
from tstick.history.rules.count_once import count_once
from tstick.history.rules.findings import Findings
from tstick.history.rules.flat_cells import ran_flat
from tstick.history.rules.glitches import (
    HALTS,
    POWER_FAULTS,
    is_failure,
    is_taken_back,
    join_across_runs,
)
from tstick.history.rules.repairs import (
    confirm_by_repair,
    place_repairs,
    repairs_told_of,
    unexplained_repairs,
)
from tstick.history.rules.reports import in_order_of_date, reported, until_repair
from tstick.history.rules.reviews import apply_reviews, reviewed
from tstick.history.symptoms import Symptom, symptoms_of
from tstick.history.timeline import Timeline
from tstick_firmware.shared import records


def judge(
    timeline: Timeline,
    entries: Sequence[Entry],
    reviews: Mapping[str, Sequence[Entry]],
    used_before_logging: bool,
) -> Findings:
    """Apply every rule to one stick. `reviews` holds the verdicts on each ID, oldest first."""
    seen = symptoms_of(timeline, HALTS | POWER_FAULTS)
    faults = blame_shared_causes(join_across_runs([s for s in seen if s.name in records.FAULTS]))
    faults = [s for s in faults if s.id in reviews or not is_taken_back(s)]
    endings = [
        blame_ending(s, faults)
        for s in seen
        if s.name in HALTS
        or (s.name in POWER_FAULTS and not ran_flat(timeline.segments[s.start.segment]))
    ]
    glitches: list[Glitch] = []
    glitching: list[Symptom] = []
    failing: list[Symptom] = []
    for symptom in (*faults, *filter(None, endings)):
        fails = is_failure(symptom)
        if fails:
            from_the_start = symptom.start.segment == 0 and symptom.from_boot
            inherited = used_before_logging and from_the_start and symptom.status == "counted"
            failing.append(replace(symptom, status="unlogged") if inherited else symptom)
        if count := symptom.occurrences - fails:
            glitches.append(Glitch(symptom.component, symptom.name, symptom.start.hours, count))
            glitching.append(symptom)

    repairs = [
        (entry_id, repair, timeline.window(repair.when, repair.at_hours))
        for entry_id, repair in repairs_told_of(entries, reviews)
    ]
    repairs.sort(key=lambda item: item[2].best)
    failing += list(reported(timeline, entries, reviews, repairs, failing))
    failing.sort(key=lambda symptom: symptom.start)
    failing = apply_reviews(failing, reviews, repairs, timeline)

    episodes, work = [], []
    for component in COMPONENTS:
        symptoms = [symptom for symptom in failing if symptom.component == component]
        done = place_repairs([item for item in repairs if item[1].component == component], symptoms)
        symptoms, done = in_order_of_date(symptoms, done)
        symptoms = [until_repair(symptom, done, timeline) for symptom in symptoms]
        symptoms = confirm_by_repair(symptoms, done, timeline.end)
        symptoms += [reviewed(one, reviews) for one in unexplained_repairs(done, symptoms)]
        work += done
        for statuses in (("counted", "unlogged"), ("suspected",), ("dismissed",)):
            alike = [symptom for symptom in symptoms if symptom.status in statuses]
            episodes += count_once(alike, done, timeline.end)
    return Findings(
        sorted(glitches, key=lambda glitch: glitch.at_hours),
        sorted(episodes, key=lambda episode: episode.symptoms[0].start),
        sorted(work, key=lambda job: job.place),
        glitching,
    )
