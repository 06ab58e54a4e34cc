"""Run: one performance on a time line, and the signals around each of its faults."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flask import Blueprint, abort, render_template

from tstick.domain.history import Failure
from tstick.domain.runs import Recording, RunFacts, RunFault, Trace
from tstick.errors import TStickError
from tstick.history.advice import cure
from tstick.history.run_facts import run_facts
from tstick.web import forms
from tstick.web.pages.stick import named_stick
from tstick.web.plots import Axis, Plot, plot
from tstick.web.workbench import workbench

page = Blueprint("run", __name__, url_prefix="/run")

_MOST_MOMENTS = 40
_MOTION = ("accel_x", "accel_y", "accel_z")
_RANGES = {
    "battery_percent": (0, 100),
    "battery_v": (3.0, 4.2),
    "squeeze": (0, 4095),
    "touch": (0, 5),
    "button": (0, 1),
}
"""What an axis takes in at least, so that noise does not fill it."""


@dataclass(frozen=True)
class _Moment:
    """A fault as the page shows it. Only the first fault of a failure carries that `failure`."""

    fault: RunFault
    failure: Failure | None
    telling: list[Plot]
    """The recorded signals in which such a fault shows."""
    others: list[Plot]


@page.get("")
def show() -> str:
    snapshot = workbench().snapshots.current()
    stick = named_stick(snapshot)
    try:
        facts = run_facts(snapshot.evidence, stick.key, forms.text("run"))
    except TStickError as error:
        abort(404, str(error))
    seconds = Axis(facts.start_s, max(facts.end_s, facts.start_s + 1))
    minutes = Axis(seconds.low / 60, seconds.high / 60)
    return render_template(
        "run.html",
        snapshot=snapshot,
        stick=stick,
        facts=facts,
        seconds=seconds,
        minutes=minutes,
        plots=list(_whole_run(facts, minutes)),
        moments=list(_moments(facts, stick.failures)),
        cure=cure,
    )


def _whole_run(facts: RunFacts, minutes: Axis) -> Iterator[Plot]:
    traces = {one.name: one for one in facts.traces if set(one.values) - {None}}
    battery = "battery_percent" if "battery_percent" in traces else "battery_v"
    for name in (battery, "peak_g", "loop_hz", "stall_ms"):
        if trace := traces.get(name):
            points = list(zip((at / 60 for at in trace.times_s), trace.values, strict=True))
            yield plot(_title(trace), minutes, {name: points}, _RANGES.get(name, (0,)))


def _moments(facts: RunFacts, failures: Sequence[Failure]) -> Iterator[_Moment]:
    """Every failure, and as many other faults as a page can hold, in order."""
    unshown = {one.id: one for one in failures}
    for index, fault in enumerate(sorted(facts.faults, key=lambda one: one.start_s)):
        failure = unshown.pop(fault.failure_id or "", None)
        if failure or index < _MOST_MOMENTS:
            recording = fault.recording
            plots = _signals(recording, fault.start_s) if recording else {}
            concerns = recording.concerns if recording and recording.concerns else plots
            yield _Moment(
                fault,
                failure,
                [one for name, one in plots.items() if name in concerns],
                [one for name, one in plots.items() if name not in concerns],
            )


def _signals(recording: Recording, onset_s: float) -> dict[str, Plot]:
    """By the name of each plot's first trace, against seconds from the fault's onset."""
    seconds = Axis(recording.start_s - onset_s, recording.end_s - onset_s)
    traces = {one.name: one for one in recording.traces}
    points = {
        name: list(zip((at - onset_s for at in one.times_s), one.values, strict=True))
        for name, one in traces.items()
    }
    motion = {name[-1]: points.pop(name) for name in _MOTION}
    return {_MOTION[0]: plot("Motion, g", seconds, motion, (-1, 1))} | {
        name: plot(_title(traces[name]), seconds, {name: some}, _RANGES.get(name, (0,)))
        for name, some in points.items()
    }


def _title(trace: Trace) -> str:
    titles = {"touch": trace.label, "button": "Button, 1 is down"}
    return titles.get(trace.name, f"{trace.label}, {trace.unit}")
