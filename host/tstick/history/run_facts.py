"""A stick's runs, and one run's facts. Only that stick's records are decoded."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from tstick.domain.events import FaultStart, Heartbeat
from tstick.domain.evidence import Evidence, is_simulated
from tstick.domain.history import History, Instrument
from tstick.domain.runs import RunFacts, RunFault, RunSummary, Span, StickRuns, Trace
from tstick.domain.signals import Sample, recorded_runs, samples_of
from tstick.errors import TStickError
from tstick.history.advice import describe
from tstick.history.derive import judge_stick
from tstick.history.identity import gather
from tstick.history.lookup import find_instrument
from tstick.history.recordings import recording_of
from tstick.history.rules.findings import Findings
from tstick.history.rules.glitches import HALTS, POWER_FAULTS
from tstick.history.segments import Segment
from tstick.history.symptoms import Symptom, symptoms_of
from tstick.history.timeline import Timeline
from tstick_firmware.shared import records

_ENDED = {
    None: "no end seen yet",
    "sleep": "put to sleep",
    "switch_off": "switched off",
    "flat_battery": "the battery ran flat",
    "brown_out": "the supply dipped",
    "power_loss": "the power went",
    "watchdog": "hung and restarted",
    "crash": "crashed",
    "reset": "restarted",
}


def stick_runs(evidence: Evidence, stick: str) -> StickRuns:
    """The runs of the stick with this name or key."""
    return _read(evidence, stick)[0]


def run_facts(evidence: Evidence, stick: str, run: int | str) -> RunFacts:
    """`run` is a run's label, `last`, or the ID of a failure for the run in which it began."""
    listed, timeline, faults = _read(evidence, stick)
    index = _find(listed, str(run).strip().lower())
    segment, labels = timeline.segments[index], [one.label for one in listed.runs]
    samples = samples_of(segment.log.signal_records, segment.first.run)
    reports = {
        (event.fault, max(0, event.at.uptime_ms - event.since_ms) / 1000): event.at.uptime_ms / 1000
        for event in reversed(segment.incidents)
        if type(event) is FaultStart
    }
    # A sync proves that the run went on, and a recording may end after the last record.
    later = [one.uptime_ms for one in segment.sightings] + [one.uptime_ms for one in samples[-1:]]
    return RunFacts(
        listed.instrument,
        listed.simulated,
        listed.runs[index],
        start_s=min([segment.first.uptime_ms / 1000, *(one.start_s for one in faults[index])]),
        end_s=max([segment.last.uptime_ms, *later]) / 1000,
        handled=_joined(_handled(segment)),
        charging=_joined(_charging(segment)),
        faults=tuple(_with_recording(one, reports, samples) for one in faults[index]),
        traces=_traces([event for event in segment.events if type(event) is Heartbeat]),
        previous=labels[index - 1] if index else None,
        next=labels[index + 1] if index + 1 < len(labels) else None,
    )


def _read(evidence: Evidence, label: str) -> tuple[StickRuns, Timeline, list[list[RunFault]]]:
    dossiers = {one.key: one for one in gather(evidence)}
    names = History(tuple(Instrument(one.key, one.name, "") for one in dossiers.values()))
    dossier = dossiers[find_instrument(names, label).key]
    stick, timeline, found = judge_stick(evidence, dossier)
    faults = _faults_by_run(timeline, found)
    recorded = {log.source: recorded_runs(log.signal_records) for log in dossier.logs}
    summaries = tuple(
        RunSummary(
            label,
            run,
            segment.log.source.origin,
            _ENDED.get(run.ending, "unknown"),
            failure_ids=tuple(dict.fromkeys(one.failure_id for one in seen if one.failure_id)),
            glitches=sum(one.occurrences - bool(one.failure_id) for one in seen),
            recorded=run.number in recorded[segment.log.source],
        )
        for label, run, segment, seen in zip(
            _labels(stick), stick.runs, timeline.segments, faults, strict=True
        )
    )
    return StickRuns(stick.name, is_simulated(stick.key), summaries), timeline, faults


def _labels(stick: Instrument) -> Iterator[str]:
    """Every log counts its runs from 1, and `listen` starts a log each time."""
    bearers, so_far = Counter(run.number for run in stick.runs), Counter[int]()
    for run in stick.runs:
        so_far[run.number] += 1
        place, letters = so_far[run.number] if bearers[run.number] > 1 else 0, ""
        while place:
            place, letter = divmod(place - 1, 26)
            letters = chr(ord("a") + letter) + letters
        yield f"{run.number}{letters}"


def _find(listed: StickRuns, wanted: str) -> int:
    runs, name = listed.runs, listed.instrument
    if not runs:
        raise TStickError(f"{name} has no logged run. Sync it, or listen to it, first.")
    if wanted == "last":
        return len(runs) - 1
    failures: dict[str, int] = {}
    for index, one in enumerate(runs):
        if one.label == wanted:
            return index
        for key in one.failure_ids:
            if len(wanted) >= 4 and key.startswith(wanted):
                failures.setdefault(key, index)
    if len(failures) == 1:
        return failures.popitem()[1]
    if alike := list(failures) or [one.label for one in runs if str(one.run.number) == wanted]:
        raise TStickError(f"Of {name}'s runs, {wanted} could be {' or '.join(alike)}. Give one.")
    raise TStickError(
        f"{name} has no run {wanted!r}. Its first is {runs[0].label} and its last {runs[-1].label}."
    )


def _faults_by_run(timeline: Timeline, found: Findings) -> list[list[RunFault]]:
    """What each run reported and the rules upheld, with their verdict."""
    onsets = {one.id: episode.symptoms[0] for episode in found.episodes for one in episode.symptoms}
    failing = [one for episode in found.episodes for one in episode.symptoms]
    upheld = {one.id: one for one in (*found.glitching, *failing)}
    by_run: list[list[RunFault]] = [[] for _ in timeline.segments]
    latest: dict[tuple[str, int], Symptom] = {}
    for seen in symptoms_of(timeline, HALTS | POWER_FAULTS):
        # A fault that stood through a boot was judged as one, under its first report.
        judged = upheld.get(seen.id) or latest.get((seen.name, seen.unit))
        if judged is None or (seen.id != judged.id and seen.start > judged.end):
            continue
        latest[seen.name, seen.unit] = judged
        fault = _fault(seen, judged.component)
        if onset := onsets.get(judged.id):
            fault = replace(fault, failure_id=onset.id, status=onset.status)
        by_run[seen.start.segment].append(fault)
    return by_run


def _fault(seen: Symptom, component: str) -> RunFault:
    return RunFault(
        seen.name,
        describe(seen.name, seen.channels, seen.detail),
        component,
        start_s=seen.start.uptime_ms / 1000,
        end_s=None if seen.lasted_to_power_off else seen.end.uptime_ms / 1000,
        occurrences=seen.occurrences,
        while_moving=bool(seen.moving_occurrences or seen.flags & records.MOVING),
        channels=seen.channels,
    )


def _with_recording(
    fault: RunFault, reports: Mapping[tuple[str, float], float], samples: Sequence[Sample]
) -> RunFault:
    fault = replace(fault, reported_s=reports.get((fault.symptom, fault.start_s)))
    return replace(fault, recording=recording_of(fault, samples))


def _handled(segment: Segment) -> Iterator[Span]:
    """The totals say how much use lay between two records, and the later one at which end."""
    marks = [(event.at, getattr(event, "flags", records.HANDLED)) for event in segment.events]
    for (before, _), (after, flags) in pairwise([*marks, (segment.last, records.HANDLED)]):
        start_s, end_s = before.uptime_ms / 1000, after.uptime_ms / 1000
        use_s = after.use_s - before.use_s
        if flags & records.HANDLED:
            yield Span(max(start_s, end_s - use_s), end_s)
        else:
            yield Span(start_s, min(end_s, start_s + use_s))


def _charging(segment: Segment) -> Iterator[Span]:
    start_s = segment.first.uptime_ms / 1000
    for event in segment.events:
        if type(event) is Heartbeat:
            if event.flags & records.CHARGING:
                yield Span(start_s, event.at.uptime_ms / 1000)
            start_s = event.at.uptime_ms / 1000


def _joined(spans: Iterator[Span]) -> tuple[Span, ...]:
    """Use is counted in whole seconds, so spans a second or two apart are one."""
    joined: list[Span] = []
    for span in spans:
        if span.end_s <= span.start_s:
            continue
        if joined and span.start_s - joined[-1].end_s <= 2:
            span = Span(joined.pop().start_s, span.end_s)
        joined.append(span)
    return tuple(joined)


def _traces(beats: Sequence[Heartbeat]) -> tuple[Trace, ...]:
    unknown = records.UNKNOWN_PERCENT
    columns: dict[tuple[str, str, str], list[float | None]] = {
        ("battery_percent", "Battery charge", "%"): [
            None if one.battery_percent == unknown else one.battery_percent for one in beats
        ],
        ("battery_v", "Battery voltage", "V"): [one.battery_mv / 1000 or None for one in beats],
        ("loop_hz", "Loop rate", "Hz"): [one.loop_hz or None for one in beats],
        ("stall_ms", "Longest stall", "ms"): [
            one.longest_stall_ms if one.loop_hz else None for one in beats
        ],
        ("peak_g", "Peak acceleration", "g"): [one.peak_mg / 1000 or None for one in beats],
    }
    times_s = tuple(one.at.uptime_ms / 1000 for one in beats)
    return tuple(Trace(*title, times_s, tuple(values)) for title, values in columns.items())
