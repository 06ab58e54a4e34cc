"""`tstick runs`."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tstick.cli.options import json_option, store_option
from tstick.cli.output import print_json, print_table, print_text
from tstick.domain.numbers import clock_time

if TYPE_CHECKING:
    from tstick.domain.runs import Recording, RunFacts, RunFault, Span, StickRuns, Trace

_RUNS = ("Run", "Began", "Powered", "Handled", "Ended", "Glitches", "Failures", "Signals")
_FAULTS = ("At", "Lasted", "Verdict", "Component", "What")
_COLUMNS = 40
_LEVELS = "▁▂▃▄▅▆▇█"
_NOTHING = "·"


@click.command("runs", epilog="Example: tstick runs TStick_501 12")
@click.argument("stick")
@click.argument("run", required=False)
@json_option
@store_option
def command(stick: str, run: str | None, as_json: bool, store_path: Path) -> None:
    """List a stick's runs, or show what happened in one.

    RUN is a run's number, `last`, or the ID of a failure. A run is shown with its handling, faults,
    battery and loop rate, how it ended, and the signals that were recorded around each fault.
    """
    from tstick.domain.plain import plain
    from tstick.domain.runs import StickRuns
    from tstick.history.run_facts import run_facts, stick_runs
    from tstick.store import read_evidence

    evidence = read_evidence(store_path)
    found = stick_runs(evidence, stick) if run is None else run_facts(evidence, stick, run)
    if as_json:
        print_json(plain(found))
        return
    if found.simulated:
        click.echo("This is simulated data, from a virtual stick.\n")
    if isinstance(found, StickRuns):
        _print_runs(found)
    else:
        _print_run(found)


def _print_runs(listed: "StickRuns") -> None:
    from tstick.maintenance.wording import describe_period

    if not listed.runs:
        click.echo(f"{listed.instrument} has no logged run. Sync it, or listen to it, first.")
        return
    rows = [
        (
            one.label + " (listened)" * (one.origin == "listen"),
            describe_period(one.run.began),
            clock_time(3600 * one.run.powered_hours),
            clock_time(3600 * one.run.use_hours),
            one.ended,
            str(one.glitches or ""),
            ", ".join(one.failure_ids),
            "recorded" * one.recorded,
        )
        for one in listed.runs
    ]
    print_table(_RUNS, rows, listed.instrument)
    click.echo("\nGive a run's number, or a failure's ID, to see what happened in it.")


def _print_run(facts: "RunFacts") -> None:
    from tstick.domain.numbers import counted
    from tstick.maintenance.wording import describe_period

    summary, run = facts.summary, facts.summary.run
    print_text(
        f"{facts.instrument}, run {summary.label}{', listened' * (summary.origin == 'listen')}",
        f"- Began: {describe_period(run.began)}. Times are since its boot.",
        f"- Handled: {_spans(facts.handled)}; {counted(run.shakes, 'shake')}, "
        f"{counted(run.jabs, 'jab')}, {counted(run.presses, 'press')}.",
        *([f"- Charging: {_spans(facts.charging)}."] if facts.charging else []),
        f"- Ended: {summary.ended}, last known at {clock_time(facts.end_s)}.",
        "",
    )
    # A heartbeat speaks for the time before it.
    _print_traces(facts.traces, facts.start_s, facts.end_s, backwards=True)
    click.echo()
    if not facts.faults:
        click.echo("No fault and no glitch.")
        return
    print_table(_FAULTS, map(_fault_row, facts.faults))
    for fault in facts.faults:
        if fault.recording:
            _print_recording(fault, fault.recording)


def _fault_row(fault: "RunFault") -> tuple[str, ...]:
    seconds = None if fault.end_s is None else fault.end_s - fault.start_s
    lasted = "to the end" if seconds is None else clock_time(seconds)
    if seconds is not None and seconds < 60:
        lasted = f"{seconds:.2f} s" if seconds else ""
    doubt = "" if fault.status == "counted" else f", {fault.status}"
    what = fault.description + ", while shaken" * fault.while_moving
    if fault.occurrences > 1:
        lasted, what = f"up to {lasted}" if lasted else "", f"{what}, {fault.occurrences} times"
    verdict = f"failure {fault.failure_id}{doubt}" if fault.failure_id else "glitch"
    return clock_time(fault.start_s), lasted, verdict, fault.component, what


def _print_recording(fault: "RunFault", recording: "Recording") -> None:
    start_s, end_s = recording.start_s, recording.end_s
    click.echo(
        f"\nAround {fault.symptom} at {clock_time(fault.start_s)}, "
        f"from {start_s - fault.start_s:+.1f} s to {end_s - fault.start_s:+.1f} s "
        f"({_NOTHING} is no reading):"
    )
    _print_traces(recording.traces, start_s, end_s)
    if recording.shows_onset:
        column = int((fault.start_s - start_s) / max(end_s - start_s, 0.001) * (_COLUMNS - 1))
        click.echo(f"  {'':18}{' ' * min(column, _COLUMNS - 1)}^ it began")


def _print_traces(
    traces: Sequence["Trace"], start_s: float, end_s: float, backwards: bool = False
) -> None:
    for trace in traces:
        known = [value for value in trace.values if value is not None]
        if not known:
            click.echo(f"  {trace.label:18}no reading")
            continue
        low, high = min(known), max(known)
        line = "".join(
            _NOTHING if value is None else _LEVELS[round(7 * (value - low) / (high - low or 1))]
            for value in _evenly(trace, start_s, end_s, backwards)
        )
        extent = f"{low:g}" if low == high else f"{low:g} to {high:g}"
        click.echo(f"  {trace.label:18}{line}  {extent} {trace.unit}")


def _evenly(
    trace: "Trace", start_s: float, end_s: float, backwards: bool
) -> Iterator[float | None]:
    """A value for each column. A dropout shows, however short it was."""
    step_s, at = (end_s - start_s) / (_COLUMNS - 1), 0
    for column in range(_COLUMNS):
        first = at
        while at < len(trace.times_s) and trace.times_s[at] < start_s + (column + 1) * step_s:
            at += 1
        nearest = min(at, len(trace.values) - 1) if backwards else max(0, at - 1)
        values = trace.values[first:at] or (trace.values[nearest],)
        yield None if None in values else values[-1]


def _spans(spans: Sequence["Span"]) -> str:
    return (
        ", ".join(f"{clock_time(one.start_s)} to {clock_time(one.end_s)}" for one in spans)
        or "never"
    )
