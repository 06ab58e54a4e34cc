"""What a history's data leave unknown, as sentences."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from tstick.domain.history import Instrument
from tstick.history.advice import wrong_gauge
from tstick.history.identity import Dossier
from tstick.history.rules.visibility import UNHEARD, Span
from tstick.history.timeline import Timeline


def in_logs(dossier: Dossier, timeline: Timeline) -> Iterator[str]:
    if unreadable := sum(log.unreadable_records for log in dossier.logs):
        yield (
            f"{dossier.name} has records that only a newer release can read ({unreadable}). "
            "They are kept, and left out of the figures."
        )
    unseen_hours = sum(segment.unseen_use_s for segment in timeline.segments) / 3600
    if unseen_hours >= 0.1:
        yield (
            f"{dossier.name}'s log wrapped before a sync: {unseen_hours:.1f} use hours are known "
            "only from its totals, and a failure in them may be missing."
        )


def in_verdicts(instruments: Sequence[Instrument]) -> Iterator[str]:
    statuses = Counter(failure.status for one in instruments for failure in one.failures)
    for count, gap in (
        (statuses["suspected"], "Suspected failures, left out until someone confirms them"),
        (statuses["unlogged"], "Failures from before the hours on record, which enter no rate"),
        (
            sum(run.ending == "unknown" for one in instruments for run in one.runs),
            "Runs whose ending is unknown, and is not counted as a failure",
        ),
        (sum(len(one.notes) for one in instruments), "Inventory notes that await review"),
    ):
        if count:
            yield f"{gap}: {count}."
    for stick in instruments:
        yield from () if stick.retired else wrong_gauge(stick)


def in_generations(instruments: Sequence[Instrument], usual: str) -> Iterator[str]:
    for stick in instruments:
        if stick.use_hours and not stick.generation:
            yield (
                f"{stick.name} is assumed to be a {usual.upper()}. "
                "Set that with `tstick instrument`."
            )


def in_listening(listened: Mapping[str, Sequence[Span]], unheard: Sequence[str]) -> Iterator[str]:
    effects = []
    if unheard:
        effects.append(f"they give no exposure to {', '.join(unheard)}")
    if noticed := [part for part in UNHEARD if part not in unheard]:
        effects.append(f"the rates of {', '.join(noticed)} hold only if each was entered")
    for name, spans in listened.items():
        if (hours := sum(end - start for start, end in spans)) >= 0.1:
            yield (
                f"{hours:.1f} of {name}'s use hours were only listened to. A stream shows no "
                f"crash, power loss, bus fault or button fault, so {', and '.join(effects)}."
            )


def on_paper(instruments: Sequence[Instrument]) -> Iterator[str]:
    diary_hours = sum(one.diary_hours for one in instruments)
    guessed_hours = sum(one.guessed_hours for one in instruments)
    sources = [
        f"{hours:,.1f} {source}"
        for hours, source in ((diary_hours, "from a diary"), (guessed_hours, "guessed"))
        if hours
    ]
    if sources:
        yield (
            f"Use hours that no log saw: {' and '.join(sources)}. A failure in them counts only "
            "if somebody entered it."
        )
