"""Put a fleet's history together from its evidence."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from tstick.domain.components import COMPONENTS, DEFAULT_GENERATION
from tstick.domain.days import local_day
from tstick.domain.entries import Entry, Note, Played, Review, WeeklyUse
from tstick.domain.evidence import Evidence, is_simulated
from tstick.domain.history import Failure, History, Instrument, PlacedRepair
from tstick.domain.lives import Life
from tstick.history import gaps
from tstick.history.advice import describe
from tstick.history.costs import in_one_currency
from tstick.history.identity import Dossier, gather
from tstick.history.imported import imported_lives, with_imported_parts
from tstick.history.paper_hours import Paper
from tstick.history.rules import visibility
from tstick.history.rules.findings import Episode, Findings, Work
from tstick.history.rules.judge import judge
from tstick.history.rules.part_lives import lives_of
from tstick.history.rules.repeats import changed_nothing, repeated_repair
from tstick.history.runs import battery_samples_of, last_battery_percent, run_of
from tstick.history.timeline import Place, Timeline


@dataclass(frozen=True)
class Judged:
    """A stick before its use is cut into lives, which waits for what the whole fleet shows."""

    stick: Instrument
    episodes: Sequence[Episode]
    work: Sequence[Work]
    end: Place
    listened: Sequence[visibility.Span]
    gaps: Sequence[str]


def judge_alone(dossier: Dossier, reviews: Mapping[str, Sequence[Entry]], last_day: date) -> Judged:
    """Nearly all of the work. It depends on nothing but its arguments and the time zone."""
    stick, timeline, found = _judge(dossier, reviews, last_day)
    listened, unknown = visibility.only_listened(timeline), list(gaps.in_logs(dossier, timeline))
    return Judged(stick, found.episodes, found.work, timeline.end, listened, unknown)


def derive_history(
    evidence: Evidence,
    judge_one: Callable[[Dossier, Mapping[str, Sequence[Entry]], date], Judged] = judge_alone,
) -> History:
    """Runs, failures and lives for every instrument. The same evidence gives the same history.

    `judge_one` is where `tstick.cache` steps in.
    """
    dossiers, reviews, last_day = gather(evidence), _reviews(evidence), _last_day(evidence)
    # One timeline at a time: a fleet's events need not fit in memory.
    judged = [judge_one(one, reviews, last_day if _guessed(one) else date.min) for one in dossiers]
    unknown = [gap for one in judged for gap in one.gaps]

    use: dict[str, float] = {}
    for stick in (one.stick for one in judged):
        if stick.generation and stick.use_hours:
            use[stick.generation] = use.get(stick.generation, 0.0) + stick.use_hours
    usual = max(use, key=use.__getitem__, default=DEFAULT_GENERATION)
    unknown += gaps.in_generations([one.stick for one in judged], usual)
    noticed = [visibility.noticed_in(one.listened, one.episodes) for one in judged]
    unheard = [part for part in visibility.UNHEARD if not any(part in some for some in noticed)]
    unknown += gaps.in_listening({one.stick.name: one.listened for one in judged}, unheard)
    imported = imported_lives(evidence, dossiers, usual)
    instruments, currency, of_costs = in_one_currency(
        with_imported_parts([_with_lives(one, usual, unheard) for one in judged], imported)
    )
    return History(
        instruments,
        imported,
        simulated=any(is_simulated(log.source.chip_id) for log in evidence.logs)
        or any(life.simulated for life in imported),
        gaps=(*unknown, *gaps.on_paper(instruments), *of_costs, *gaps.in_verdicts(instruments)),
        currency=currency,
    )


def judge_stick(evidence: Evidence, dossier: Dossier) -> tuple[Instrument, Timeline, Findings]:
    """One stick as `derive_history` finds it, less its lives, which need the whole fleet."""
    return _judge(dossier, _reviews(evidence), _last_day(evidence))


def _judge(
    dossier: Dossier, reviews: Mapping[str, Sequence[Entry]], last_day: date
) -> tuple[Instrument, Timeline, Findings]:
    timeline = Timeline(dossier.logs, _paper(dossier, last_day))
    found = judge(timeline, dossier.entries, reviews, dossier.earlier_hours > 0)
    return _instrument(dossier, timeline, found, reviews), timeline, found


def _reviews(evidence: Evidence) -> dict[str, list[Entry]]:
    reviews: dict[str, list[Entry]] = {}
    for entry in evidence.entries:
        if isinstance(entry.content, Review):
            reviews.setdefault(entry.content.target_id, []).append(entry)
    return reviews


def _last_day(evidence: Evidence) -> date:
    """The last day on which anybody kept this record."""
    times = [entry.made or getattr(entry.content, "when", None) for entry in evidence.entries]
    times += [log.sightings[-1].when for log in evidence.logs if log.sightings]
    return max((local_day(when) for when in times if when), default=date.min)


def _guessed(dossier: Dossier) -> bool:
    """Only a guess runs on to the fleet's last day, so no other stick changes with that day."""
    return any(isinstance(entry.content, WeeklyUse) for entry in dossier.entries)


def _paper(dossier: Dossier, last_day: date) -> Paper:
    contents = [entry.content for entry in dossier.entries]
    return Paper(
        [one for one in contents if isinstance(one, Played)],
        [one for one in contents if isinstance(one, WeeklyUse)],
        local_day(dossier.retired_at) if dossier.retired_at else last_day,
    )


def _with_lives(judged: Judged, usual: str, unheard: Sequence[str]) -> Instrument:
    stick = judged.stick
    generation = stick.generation or usual
    lives: list[Life] = []
    parts = {}
    for component in COMPONENTS:
        unseen = visibility.hidden_by_faults(component, judged.episodes)
        bare, parts[component] = lives_of(
            [one for one in judged.episodes if one.symptoms[0].component == component],
            [job for job in judged.work if job.repair.component == component],
            judged.end,
            stick.earlier_hours,
            [*unseen, *judged.listened] if component in unheard else unseen,
        )
        lives += (
            replace(
                life,
                component=component,
                instrument=stick.name,
                generation=generation,
                simulated=is_simulated(stick.key),
            )
            for life in bare
        )
    return replace(stick, generation=generation, parts=parts, lives=tuple(lives))


def _instrument(
    dossier: Dossier, timeline: Timeline, found: Findings, reviews: Mapping[str, Sequence[Entry]]
) -> Instrument:
    failures = tuple(
        _failure(episode, dossier.name, timeline, repeated_repair(episode, found.work))
        for episode in found.episodes
    )
    undone = {failure.repeats_repair for failure in failures}
    undone |= {job.id for job in found.work if changed_nothing(job, found.episodes)}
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
        generation=dossier.generation,
        board=dossier.board,
        retired=dossier.retired,
        earlier_hours=dossier.earlier_hours,
        use_hours=timeline.end.hours,
        powered_hours=timeline.powered_hours,
        last_seen=max((seen.when for log in dossier.logs for seen in log.sightings), default=None),
        battery_percent=last_battery_percent(timeline),
        runs=tuple(run_of(timeline, i, i in interrupted) for i in range(len(timeline.segments))),
        glitches=tuple(found.glitches),
        failures=failures,
        repairs=tuple(
            PlacedRepair(job.id, job.repair, job.place.hours, held=job.id not in undone)
            for job in found.work
        ),
        battery=tuple(battery_samples_of(timeline)),
        notes={
            entry.id: entry.content
            for entry in dossier.entries
            if isinstance(entry.content, Note) and entry.id not in reviews
        },
        diary_hours=timeline.paper.diary_hours,
        diary_step_hours=timeline.paper.diary_step_hours,
        guessed_hours=timeline.paper.guessed_hours,
    )


def _failure(episode: Episode, instrument: str, timeline: Timeline, repeats: str | None) -> Failure:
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
        repeats_repair=repeats,
    )
