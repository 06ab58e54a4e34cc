"""What a person is told when listening or a replay is over."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from tstick.domain.numbers import clock_time
from tstick.errors import TStickError
from tstick.history.advice import WRONG_GAUGE_PERCENT, describe, gauge_is_off
from tstick.history.rules.flat_cells import EMPTY_MV
from tstick.listen.captures.capture import Capture
from tstick.listen.listener import Listener
from tstick.listen.replay import Replayed
from tstick.listen.stream import Stream
from tstick_firmware.detectors.battery import FAILED_MV

_SAVED = "Saved. `tstick status` shows what was found."
_ADDRESSES_SHOWN = 8
_FAULTS_SHOWN = 20


def listed(addresses: Sequence[str]) -> str:
    """The first few, and how many more there are."""
    distinct = list(dict.fromkeys(addresses))
    more = len(distinct) - _ADDRESSES_SHOWN
    return ", ".join(distinct[:_ADDRESSES_SHOWN]) + f" and {more:,} more" * (more > 0)


def after_listening(listener: Listener) -> Iterator[str]:
    """The closing lines of a live session."""
    yield from _strangers(listener.other_addresses)
    if listener.sticks:
        yield from (line for stick in listener.sticks for line in _flat(stick))
        yield from _unnamed(listener.sticks)
        yield _SAVED
    elif listener.other_addresses:
        yield "Nothing was logged. The network works, so check what is sending to this port."
    elif listener.malformed:
        yield "Nothing was logged. Packets came, but none was OSC: check what is sending them."
    else:
        yield "Nothing was logged. Check the sticks' OSC target, --bind and the firewall."


def after_replay(capture: Capture, outcome: Replayed) -> list[str]:
    """What a replay found. Raises if the capture held no stick."""
    remarks = list(_strangers(outcome.other_addresses))
    counts = {**capture.passed_over, "Malformed packets": outcome.malformed}
    remarks += (f"{what}: {count:,}." for what, count in counts.items() if count)
    if capture.damage:
        remarks.append(f"The file was read as far as it is whole: {capture.damage}.")
    if not (outcome.sticks or outcome.repeated):
        reasons = " ".join(remarks) or "It holds too little OSC, or none."
        raise TStickError(f"No T-Stick is in {capture.path} ({capture.kind}). {reasons}")
    lines = [line for stick in outcome.sticks for line in _account(stick)] + remarks
    new = {stick.name for stick in outcome.sticks}
    for name in sorted(outcome.repeated):
        part = "Part of this capture" if name in new else "This capture"
        lines.append(f"{part} of {name} was already in the store, and is not counted again.")
    if outcome.sticks and outcome.guessed_day:
        lines.append(
            f"A {capture.kind} has no dates, so {outcome.guessed_day} is a guess from the file's. "
            "--date sets it for a log that is not yet in the store."
        )
    return [*lines, *_unnamed(outcome.sticks), _SAVED if outcome.sticks else "Nothing was new."]


def _account(stick: Stream) -> Iterator[str]:
    runs, _, _, powered_s, use_s = stick.run.clock.stamp()
    yield (
        f"{stick.name}, from {_moment(stick.first_ms)}: {runs} run{'s' * (runs > 1)}, "
        f"{clock_time(powered_s)} heard, {clock_time(use_s)} in use"
        f"{'' if stick.raised else ', no fault seen'}."
    )
    for at_ms, fault, suspected, channels in stick.raised[:_FAULTS_SHOWN]:
        yield f"  {_moment(at_ms)}  {'perhaps ' * suspected}{describe(fault, channels)} ({fault})"
    if len(stick.raised) > _FAULTS_SHOWN:
        yield f"  and {len(stick.raised) - _FAULTS_SHOWN:,} more"
    yield from _flat(stick)


def _flat(stick: Stream) -> Iterator[str]:
    cell = stick.run.cell
    if FAILED_MV <= cell.battery_mv <= EMPTY_MV and not cell.charging:
        wrong = WRONG_GAUGE_PERCENT <= cell.battery_percent <= 100
        flat = f"{stick.name}'s battery ran flat."
        yield gauge_is_off(stick.name, cell.battery_percent) if wrong else flat


def _moment(unix_ms: int) -> str:
    return f"{datetime.fromtimestamp(unix_ms / 1000):%Y-%m-%d %H:%M:%S}"


def _strangers(addresses: Sequence[str]) -> Iterator[str]:
    if addresses:
        yield f"Heard OSC that is not a T-Stick's: {listed(addresses)}."


def _unnamed(sticks: Sequence[Stream]) -> Iterator[str]:
    for name in dict.fromkeys(stick.name for stick in sticks if stick.unnamed):
        yield (
            f"{name} sends no name. Give it one with `tstick instrument {name} --name NAME`, "
            "and listen with --name NAME if its address changes."
        )
