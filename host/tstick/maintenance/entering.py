"""Making, correcting and withdrawing entries, with the checks that need the store."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

from tstick.cache import history_of
from tstick.domain.days import local_day
from tstick.domain.entries import (
    Content,
    Entry,
    InstrumentFacts,
    LifeTable,
    Note,
    Played,
    Repair,
    ReportedFailure,
    Review,
    Verdict,
    WeeklyUse,
)
from tstick.domain.history import Instrument
from tstick.domain.names import stock_name
from tstick.errors import TStickError
from tstick.history.identity import Dossier
from tstick.history.lookup import find_instrument
from tstick.maintenance.ids import entry_id_of, match_id
from tstick.maintenance.import_rows import identity_of
from tstick.maintenance.roster import Roster
from tstick.store import Store
from tstick.store.revisions import KINDS

_HOURS_IN_A_WEEK = 168
_OfAStick = ReportedFailure | Repair | Played | WeeklyUse | Note | InstrumentFacts


def enter_event(
    store: Store, event: ReportedFailure | Repair | Played | WeeklyUse
) -> tuple[Entry, Instrument, Instrument]:
    """Enter a failure, a repair or use. Returns the entry, and its stick before and after."""
    with store.transaction():
        before = find_instrument(history_of(store.evidence()), event.instrument)
        _check_hours(getattr(event, "at_hours", None), before)
        _check_guess(event)
        (entry,) = store.add_entries([replace(event, instrument=before.key)])
        return entry, before, find_instrument(history_of(store.evidence()), before.key)


def imported_lines(store: Store, line: Played) -> dict[str, Played]:
    """What a diary file says already of that stick and day, by entry ID."""
    evidence = store.evidence()
    stick = find_instrument(history_of(evidence), line.instrument)
    roster, revisions = Roster(evidence), store.revisions()
    identity = identity_of(replace(line, instrument=stick.key), roster)
    return {
        entry.id: entry.content
        for entry in evidence.entries
        if isinstance(entry.content, Played) and identity_of(entry.content, roster) == identity
        if any(state.imported_from for state in revisions[entry.id])
    }


def enter_facts(store: Store, facts: InstrumentFacts, *, add: bool) -> tuple[Entry, Instrument]:
    """Enter facts about a stick, or with `add` a stick that the store does not know yet."""
    with store.transaction():
        evidence = store.evidence()
        known = Roster(evidence).find(facts.instrument)
        if add and known:
            raise TStickError(f"{known.name} is in the store already. Leave out --add.")
        if add:
            key = _clean_name(stock_name(facts.instrument))
        else:
            try:
                key = (
                    known.key
                    if known
                    else find_instrument(history_of(evidence), facts.instrument).key
                )
            except TStickError as error:
                raise TStickError(f"{error} To enter a new stick, give --add.") from error
        (entry,) = store.add_entries([_with_free_name(store, replace(facts, instrument=key))])
        after = store.evidence()
        stick = Roster(after).find(key)
        return entry, find_instrument(history_of(after), stick.key if stick else key)


def enter_verdicts(
    store: Store, targets: Sequence[str], verdict: Verdict, component: str | None, note: str
) -> list[Entry]:
    """Give one verdict on each of these failures or notes."""
    with store.transaction():
        evidence = store.evidence()
        notes = {entry.id for entry in evidence.entries if isinstance(entry.content, Note)}
        failures = {failure.id for failure in history_of(evidence).failures}
        known = notes | failures
        found = dict.fromkeys(
            match_id(target, known, "failure or note", "tstick review --all") for target in targets
        )
        if verdict == "dismiss" and component:
            raise TStickError("A dismissal blames no component. Leave out --component.")
        if verdict == "reassign" and not component:
            raise TStickError("Say which part it was, as in --component connectors.")
        if verdict == "confirm" and not component and (bare := found.keys() - failures):
            raise TStickError(
                f"{min(bare)} is a note, which names no part. Say which failed with --component."
            )
        return store.add_entries(Review(target, verdict, component, note) for target in found)


def correct(store: Store, typed_id: str, changes: Mapping[str, Any]) -> Entry:
    """Change some fields of an entry. It keeps its ID, and its earlier state stays on record."""
    with store.transaction():
        revisions = store.revisions()
        entry_id = entry_id_of(typed_id, revisions)
        latest = revisions[entry_id][-1]
        if latest.undone:
            raise TStickError(f"{entry_id} is undone. First `tstick entries restore {entry_id}`.")
        if isinstance(latest.content, Played):  # --hours is one option for both kinds.
            changes = {name.removeprefix("repair_"): value for name, value in changes.items()}
        _check_fields(latest.content, changes)
        content = replace(latest.content, **changes)
        _check_guess(content)
        if isinstance(content, _OfAStick):
            content = _rechecked(store, content, changes)
        return latest.entry if content == latest.content else store.revise(entry_id, content)


def set_undone(store: Store, typed_ids: Sequence[str], *, undone: bool) -> list[Entry]:
    """Withdraw entries, or put them back in force."""
    with store.transaction():
        revisions = store.revisions()
        changed = []
        for entry_id in dict.fromkeys(entry_id_of(typed, revisions) for typed in typed_ids):
            latest = revisions[entry_id][-1]
            if latest.undone == undone:
                state = "undone" if undone else "in force"
                raise TStickError(f"{entry_id} is {state} already. See `tstick entries --all`.")
            changed.append(store.revise(entry_id, latest.content, undone=undone))
        return changed


def imported_from(store: Store, file_name: str, *, undone: bool) -> list[str]:
    """The IDs of the entries that a file first brought, which are now undone or else in force."""
    found = [
        entry_id
        for entry_id, states in store.revisions().items()
        if states[0].imported_from.casefold() == file_name.casefold()
        and states[-1].undone == undone
    ]
    if not found:
        state = "undone" if undone else "in force"
        raise TStickError(f"No entry from {file_name} is {state}. See `tstick entries --all`.")
    return found


def _check_fields(content: Content, changes: Mapping[str, object]) -> None:
    if isinstance(content, LifeTable):
        raise TStickError("To correct a life table, correct its file and import it again.")
    if not changes:
        raise TStickError("Say what to correct, as in --cost 12. `--help` lists the options.")
    if foreign := changes.keys() - {field.name for field in fields(content)}:
        name = {"when": "date"}.get(min(foreign), min(foreign)).replace("_", " ")
        raise TStickError(
            f"This {KINDS[type(content)]} entry has no {name}. Leave that option out."
        )
    if isinstance(content, Review) and content.verdict == "dismiss" and "component" in changes:
        raise TStickError("A dismissal blames no component. Use `tstick review reassign`.")


def _rechecked(
    store: Store,
    content: _OfAStick,
    changes: Mapping[str, Any],
) -> Content:
    if "instrument" in changes or "at_hours" in changes:
        known = Roster(store.evidence()).find(content.instrument)
        label = known.key if known else content.instrument
        stick = find_instrument(history_of(store.evidence()), label)
        _check_hours(changes.get("at_hours"), stick)
        content = replace(content, instrument=stick.key)
    if isinstance(content, InstrumentFacts):
        return _with_free_name(store, content)
    if isinstance(content, ReportedFailure | Repair) and changes.keys() & {"when", "at_hours"} == {
        "when"
    }:
        # Stated hours outrank a date, so they would hold the entry in its old place.
        return replace(content, at_hours=None)
    return content


def _check_hours(at_hours: float | None, stick: Instrument) -> None:
    # `tstick status` shows hours to a tenth.
    if at_hours is not None and at_hours > stick.logged_hours + 0.05:
        raise TStickError(
            f"{stick.name} has logged only {stick.logged_hours:.1f} use hours, not {at_hours:g}. "
            "Sync it first, or leave out --at-hours."
        )


def _check_guess(guess: Content) -> None:
    if not isinstance(guess, WeeklyUse):
        return
    if guess.hours_per_week > _HOURS_IN_A_WEEK:
        raise TStickError(f"A week has {_HOURS_IN_A_WEEK} hours, not {guess.hours_per_week:g}.")
    if guess.until and local_day(guess.until) < local_day(guess.when):
        raise TStickError(
            f"The guess would end before it begins on {local_day(guess.when)}. Check --until."
        )


def _with_free_name(store: Store, facts: InstrumentFacts) -> InstrumentFacts:
    if facts.name is None:
        return facts
    name = _clean_name(facts.name)
    roster = Roster(store.evidence())
    bearer, stick = roster.find(name), roster.find(facts.instrument)
    # Giving a synced stick the name of an inventory row is how the two are joined.
    joins = bearer and stick and _is_synced(stick) != _is_synced(bearer)
    if bearer and bearer is not stick and not joins:
        raise TStickError(f"{name} is taken by {bearer.name}. Choose another name.")
    return replace(facts, name=name)


def _is_synced(stick: Dossier) -> bool:
    return any(log.source.chip_id for log in stick.logs)


def _clean_name(text: str) -> str:
    name = " ".join(text.split())
    if not name or not name.isprintable():
        raise TStickError(f"{text!r} cannot be a name. Use letters, digits or signs.")
    return name
