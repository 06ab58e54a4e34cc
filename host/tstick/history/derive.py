"""Put a fleet's history together from its evidence."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from tstick.domain.components import COMPONENTS, DEFAULT_GENERATION
from tstick.domain.entries import Entry, LifeTable, Note, Review
from tstick.domain.evidence import Evidence, is_simulated
from tstick.domain.history import Failure, History, Instrument, PlacedRepair
from tstick.domain.lives import Life
from tstick.history.advice import describe
from tstick.history.identity import Dossier, gather
from tstick.history.rules.findings import Episode
from tstick.history.rules.judge import judge
from tstick.history.rules.part_lives import lives_of
from tstick.history.runs import battery_samples_of, last_battery_percent, run_of
from tstick.history.timeline import Timeline


def derive_history(evidence: Evidence) -> History:
    """Runs, failures and lives for every instrument. The same evidence gives the same history."""
    reviews: dict[str, list[Entry]] = {}
    for entry in evidence.entries:
        if isinstance(entry.content, Review):
            reviews.setdefault(entry.content.target_id, []).append(entry)
    dossiers = gather(evidence)
    instruments = []
    gaps: list[str] = []
    for dossier in dossiers:  # One timeline at a time: a fleet's events need not fit in memory.
        timeline = Timeline(dossier.logs)
        instruments.append(_instrument(dossier, timeline, reviews))
        gaps += _gaps_in_logs(dossier, timeline)

    use: dict[str, float] = {}
    for stick in instruments:
        if stick.generation and stick.use_hours:
            use[stick.generation] = use.get(stick.generation, 0.0) + stick.use_hours
    usual = max(use, key=lambda generation: use[generation], default=DEFAULT_GENERATION)
    gaps += (
        f"{stick.name} is assumed to be a {usual.upper()}. Set that with `tstick instrument`."
        for stick in instruments
        if stick.use_hours and not stick.generation
    )
    generations = {alias: one.generation for one in dossiers for alias in one.aliases}
    imported = tuple(
        life
        if life.generation
        else replace(life, generation=generations.get((life.instrument or "").casefold()) or usual)
        for entry in evidence.entries
        if isinstance(entry.content, LifeTable)
        for life in entry.content.lives
    )
    return History(
        tuple(one if one.generation else _as_generation(one, usual) for one in instruments),
        imported,
        simulated=any(is_simulated(log.source.chip_id) for log in evidence.logs)
        or any(life.simulated for life in imported),
        gaps=(*gaps, *_gaps_in_verdicts(instruments)),
    )


def _as_generation(stick: Instrument, generation: str) -> Instrument:
    lives = tuple(replace(life, generation=generation) for life in stick.lives)
    return replace(stick, generation=generation, lives=lives)


def _instrument(
    dossier: Dossier, timeline: Timeline, reviews: Mapping[str, Sequence[Entry]]
) -> Instrument:
    generation = dossier.generation
    found = judge(timeline, dossier.entries, reviews, dossier.earlier_hours > 0)
    lives: list[Life] = []
    parts = {}
    for component in COMPONENTS:
        bare, parts[component] = lives_of(
            [one for one in found.episodes if one.symptoms[0].component == component],
            [job for job in found.work if job.repair.component == component],
            timeline.end,
            dossier.earlier_hours,
        )
        lives += (
            replace(
                life,
                component=component,
                instrument=dossier.name,
                generation=generation,
                simulated=is_simulated(dossier.key),
            )
            for life in bare
        )
    onsets = [episode.symptoms[0] for episode in found.episodes]
    # A person's report has only a date, which does not say that a performance was cut short.
    interrupted = {
        onset.start.segment
        for onset in onsets
        if onset.status == "counted" and onset.name not in ("reported", "repaired")
    }
    return Instrument(
        key=dossier.key,
        name=dossier.name,
        generation=generation,
        board=dossier.board,
        retired=dossier.retired,
        earlier_hours=dossier.earlier_hours,
        use_hours=timeline.end.hours,
        powered_hours=timeline.powered_hours,
        last_seen=max((seen.when for log in dossier.logs for seen in log.sightings), default=None),
        battery_percent=last_battery_percent(timeline),
        runs=tuple(run_of(timeline, i, i in interrupted) for i in range(len(timeline.segments))),
        glitches=tuple(found.glitches),
        failures=tuple(_failure(episode, dossier.name, timeline) for episode in found.episodes),
        repairs=tuple(PlacedRepair(job.id, job.repair, job.place.hours) for job in found.work),
        battery=tuple(battery_samples_of(timeline)),
        parts=parts,
        notes={
            entry.id: entry.content
            for entry in dossier.entries
            if isinstance(entry.content, Note) and entry.id not in reviews
        },
        lives=tuple(lives),
    )


def _failure(episode: Episode, instrument: str, timeline: Timeline) -> Failure:
    first = episode.symptoms[0]
    channels = tuple(sorted({channel for one in episode.symptoms for channel in one.channels}))
    faulty_hours, counted_to = 0.0, first.start.hours
    for symptom in episode.symptoms:
        faulty_hours += max(0.0, symptom.end.hours - max(counted_to, symptom.start.hours))
        counted_to = max(counted_to, symptom.end.hours)
    seen_by_stick = first.name not in ("reported", "repaired")
    return Failure(
        id=first.id,
        instrument=instrument,
        component=first.component,
        symptom=first.name,
        description=describe(first.name, channels, first.detail),
        at_hours=first.start.hours,
        status=first.status,
        closed_by=episode.closed_by,
        faulty_hours=faulty_hours,
        still_faulty=episode.still_faulty,
        run=timeline.segments[first.start.segment].first.run if seen_by_stick else None,
        when=first.when or timeline.period(first.start),
        channels=channels,
    )


def _gaps_in_logs(dossier: Dossier, timeline: Timeline) -> Iterator[str]:
    if unreadable := sum(log.unreadable_records for log in dossier.logs):
        yield (
            f"{dossier.name} has records that only a newer release can read ({unreadable}). "
            "They are kept, and left out of the figures."
        )
    heard = (one for one in timeline.segments if one.log.source.origin == "listen")
    heard_hours = sum(segment.last.use_s - segment.first.use_s for segment in heard) / 3600
    if heard_hours >= 0.1:
        yield (
            f"{heard_hours:.1f} of {dossier.name}'s use hours were only listened to. A stream "
            "shows no crash, power loss, bus fault or button fault, so those rates may be too low."
        )
    unseen_hours = sum(segment.unseen_use_s for segment in timeline.segments) / 3600
    if unseen_hours >= 0.1:
        yield (
            f"{dossier.name}'s log wrapped before a sync: {unseen_hours:.1f} use hours are known "
            "only from its totals, and a failure in them may be missing."
        )


def _gaps_in_verdicts(instruments: Sequence[Instrument]) -> Iterator[str]:
    statuses = Counter(failure.status for one in instruments for failure in one.failures)
    for count, gap in (
        (statuses["suspected"], "Suspected failures, left out until someone confirms them"),
        (statuses["unlogged"], "Failures from before the logged hours, which enter no rate"),
        (
            sum(run.ending == "unknown" for one in instruments for run in one.runs),
            "Runs whose ending is unknown, and is not counted as a failure",
        ),
        (sum(len(one.notes) for one in instruments), "Inventory notes that await review"),
    ):
        if count:
            yield f"{gap}: {count}."
