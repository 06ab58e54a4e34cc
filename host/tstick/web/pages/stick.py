"""Stick: one instrument's record, and the forms that add to it."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import wraps
from typing import NamedTuple, get_args

from flask import Blueprint, abort, render_template, request, url_for
from werkzeug.wrappers import Response

from tstick.domain.components import COMPONENTS, GENERATIONS
from tstick.domain.currencies import currency_named
from tstick.domain.entries import InstrumentFacts, Played, Repair, ReportedFailure, Review, Verdict
from tstick.domain.history import Instrument
from tstick.errors import TStickError
from tstick.files.keywords import read_action
from tstick.history.advice import cure, wrong_gauge
from tstick.history.lookup import find_instrument
from tstick.maintenance import entering, new_entries
from tstick.maintenance.wording import describe_entry, describe_use
from tstick.report.fleet.actions import battery_outlook
from tstick.report.fleet.headlines import fleet_lines
from tstick.report.fleet.tonight import what_happened
from tstick.store import Store
from tstick.store.revisions import Revision
from tstick.web import forms
from tstick.web.plots import Axis, Plot, plot
from tstick.web.receipts import Receipt
from tstick.web.snapshots import Snapshot
from tstick.web.workbench import workbench

page = Blueprint("stick", __name__, url_prefix="/stick")

_LATEST_SHOWN = 12
_LEAST_DISCHARGE_HOURS = 0.5
_VERDICTS = {"confirm": "Confirmed", "dismiss": "Dismissed", "reassign": "Put down to another part"}
_TAKEN_AS = {
    "new": "The fault is on record.",
    "answered": "It is taken as the failure that the repair on record answered.",
    "known": "That is the failure already on record, so it counts once.",
    "unlogged": "It is on record, but comes before any hour of playing, so it enters no rate yet.",
}


class _Entered(NamedTuple):
    revision: Revision
    words: str


@page.get("")
def show() -> str:
    snapshot = workbench().snapshots.current()
    stick = named_stick(snapshot)
    fleet = snapshot.report.estimate
    own = fleet.instruments.get(stick.name)
    runs = snapshot.runs_of(stick.key).runs if stick.runs else ()
    return render_template(
        "stick.html",
        snapshot=snapshot,
        stick=stick,
        readiness=snapshot.tonight[stick.name],
        use=describe_use(stick),
        fleet=fleet,
        own=own,
        outlook=battery_outlook(own.battery) if own else "",
        gauge_doubts=wrong_gauge(stick),
        hours=Axis(0, stick.use_hours),
        all_runs=runs,
        run_of={key: one.label for one in reversed(runs) for key in one.failure_ids},
        battery=_battery_plot(stick),
        entries=list(_entries(snapshot, stick))[::-1],
        most=None if "all" in request.args else _LATEST_SHOWN,
        cure=cure,
        generations=GENERATIONS,
    )


def named_stick(snapshot: Snapshot) -> Instrument:
    try:
        return find_instrument(snapshot.history, forms.text("name"))
    except TStickError:
        abort(404, "No stick in this store has that name. The Fleet page lists them.")


def _battery_plot(stick: Instrument) -> Plot | None:
    """What the fuel gauge says of the cell, or on a board without one how fast it drains."""
    hours = Axis(0, stick.use_hours)
    capacity = [
        (one.at_hours, 100 * one.full_mah / one.design_mah)
        for one in stick.battery
        if one.full_mah and one.design_mah
    ]
    drain = [
        (run.at_hours + run.use_hours, run.battery_used_percent / run.battery_hours)
        for run in stick.runs
        if run.battery_hours >= _LEAST_DISCHARGE_HOURS
    ]
    title, points, covering = (
        ("Battery capacity, % of a new cell's", capacity, (70, 100))
        if capacity
        else ("Battery charge used, % an hour", drain, (0, 0))
    )
    is_a_history = len({round(at_hours, 1) for at_hours, _ in points}) > 1
    return plot(title, hours, {"battery": points}, covering) if is_a_history else None


def _entries(snapshot: Snapshot, stick: Instrument) -> Iterator[_Entered]:
    """What people have entered about this stick, undone or not, oldest first."""
    subjects = {one.id: what_happened(one) for one in stick.failures}
    for *_, latest in snapshot.revisions.values():
        content = latest.content
        if isinstance(content, Review):
            if subject := subjects.get(content.target_id):
                part = f" ({COMPONENTS[content.component]})" if content.component else ""
                note = f", {content.note}" if content.note else ""
                yield _Entered(latest, f"{_VERDICTS[content.verdict]}{part}: {subject}{note}")
        elif snapshot.roster.name(getattr(content, "instrument", "")) == stick.name:
            subjects.setdefault(latest.entry_id, describe_entry(content))
            about = "about the stick: " * isinstance(content, InstrumentFacts)
            yield _Entered(latest, about + describe_entry(content))


def _back() -> str:
    """The form's page, or the fleet's if the stick went with an entry that was undone."""
    sticks = workbench().snapshots.current().history.instruments
    names = [one.name for one in sticks if one.key == forms.text("stick")]
    if names and (run := forms.text("run")):
        return url_for("run.show", name=names[0], run=run)
    return url_for("stick.show", name=names[0]) if names else url_for("fleet.show")


def _entry_form(handler: Callable[[Store], Receipt]) -> Callable[[], Response]:
    """A form that writes to the store. Its receipt also says how the fleet's figures moved."""

    @wraps(handler)
    def with_figures() -> Receipt:
        before = fleet_lines(workbench().snapshots.current().report.estimate)
        with Store.open(workbench().store_path) as store:
            receipt = handler(store)
        after = fleet_lines(workbench().snapshots.current().report.estimate)
        moves = [
            f"{name.upper()} from {before[name].claim} to {after[name].claim}"
            for name in ("pir", "pmr", "dmc")
            if before[name].claim != after[name].claim
        ]
        moved = [f"That moves the fleet's {'; '.join(moves)}."] if moves else []
        return replace(receipt, lines=[*receipt.lines, *moved])

    return forms.answered_at(_back)(with_figures)


def _part() -> str:
    part: str | None = forms.choice("component", COMPONENTS, "a part")
    if part is None:
        raise TStickError("Say which part it was.")
    return part


@page.post("/review")
@_entry_form
def review(store: Store) -> Receipt:
    verdict: Verdict = forms.choice("verdict", get_args(Verdict), "a verdict") or "confirm"
    names_a_part = verdict == "reassign" or (verdict == "confirm" and "component" in request.form)
    part = _part() if names_a_part else None
    entries = entering.enter_verdicts(store, [forms.text("target")], verdict, part, "")
    return Receipt([f"{_VERDICTS[verdict]}."], [entry.id for entry in entries])


@page.post("/repair")
@_entry_form
def repair(store: Store) -> Receipt:
    cost, currency = forms.amount("cost", "The cost"), forms.text("currency")
    work = Repair(
        forms.text("stick"),
        _part(),
        read_action(forms.text("action") or "repair"),
        forms.when(),
        forms.amount("hours", "The hours of work"),
        cost,
        note=forms.text("note"),
        currency=currency_named(currency) if currency and cost is not None else "",
    )
    done = new_entries.record_repair(store, work)
    lines = ["The repair is on record."]
    lines += (f"Closed: {what_happened(failure)}." for failure in done.closed)
    if done.unexplained:
        lines.append("No failure of that part is on record. If it had failed, confirm that below.")
    if done.cost_unused:
        lines.append(f"The other costs are not in {work.currency}, so this one enters no figure.")
    if done.twin:
        lines.append("That part has another repair on that day. If this repeats it, undo it.")
    return Receipt(lines, [done.entry.id])


@page.post("/failure")
@_entry_form
def failure(store: Store) -> Receipt:
    reported = ReportedFailure(forms.text("stick"), _part(), forms.when(), note=forms.text("note"))
    done = new_entries.record_failure(store, reported)
    return Receipt([_TAKEN_AS[done.taken_as]], [done.entry.id])


@page.post("/played")
@_entry_form
def played(store: Store) -> Receipt:
    hours = forms.positive("hours", "The hours played")
    line = Played(forms.text("stick"), hours, forms.when(), forms.text("note"))
    done = new_entries.record_playing(store, line, add=bool(forms.text("add")))
    if isinstance(done, new_entries.InTheDiary):
        raise TStickError(
            f"Nothing was entered: a diary has that day already"
            f"{'' if done.agrees else ', with other hours'}. "
            "If this is further playing, tick the box and save it again."
        )
    lines = [f"{done.stick.name} now has {describe_use(done.stick)}."]
    if done.covered_hours:
        lines.append(f"A log covers {done.covered_hours:.1f} of those hours, and they count once.")
    return Receipt(lines, [done.entry.id])


@page.post("/facts")
@_entry_form
def facts(store: Store) -> Receipt:
    stick = find_instrument(workbench().snapshots.current().history, forms.text("stick"))
    given = {
        "name": forms.text("new_name") or None,
        "generation": forms.choice("generation", GENERATIONS, "a generation"),
        "earlier_hours": forms.amount("earlier_hours", "The earlier hours"),
        "retired": bool(forms.text("retired")),
    }
    changes = {key: value for key, value in given.items() if value not in (None, vars(stick)[key])}
    if not changes:
        return Receipt(["Nothing was changed."])
    entry, _ = entering.enter_facts(
        store, replace(InstrumentFacts(stick.key), **changes), add=False
    )
    return Receipt([f"Saved: {describe_entry(entry.content)}."], [entry.id])


@page.post("/undo")
@_entry_form
def undo(store: Store) -> Receipt:
    restoring = bool(forms.text("restore"))
    ids = forms.text("entries").split()
    entering.set_undone(store, ids, undone=not restoring)
    return Receipt(["Put back."], undo=ids) if restoring else Receipt(["Undone."], restore=ids)
