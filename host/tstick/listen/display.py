"""What a person sees while listening: a live table, or a line for each change in a pipe."""

from rich import box
from rich.console import Console, Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from tstick.domain.numbers import clock_time
from tstick.history.advice import describe
from tstick.listen.captures.recording import Recorder
from tstick.listen.listener import Listener
from tstick.listen.receiver import Receiver
from tstick.listen.stream import SILENT_MS, Stream
from tstick.listen.summary import listed
from tstick_firmware.shared import records

_HEADER = ("Stick", "State", "Packets/s", "Lost", "Gaps", "Runs", "Use", "Battery", "Faults")


class Display:
    """Call `show` inside a `with` statement on `live`."""

    def __init__(
        self,
        listener: Listener,
        receiver: Receiver,
        console: Console,
        recorder: Recorder | None = None,
    ) -> None:
        self.live = Live(console=console, auto_refresh=False)
        self._listener = listener
        self._receiver = receiver
        self._console = console
        self._recorder = recorder
        self._counted: dict[Stream, tuple[float, int]] = {}
        self._said: dict[object, str] = {}

    def show(self, now_s: float) -> None:
        table = Table(*_HEADER, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=0)
        for stream in self._listener.sticks:
            silent = 1000 * now_s - stream.run.heard_ms >= SILENT_MS
            table.add_row(*map(Text, self._row(stream, now_s, silent)))
            news = "silent" if silent else _faults(stream) or "no fault seen"
            self._say(stream, f"{stream.name}, run {stream.run.clock.run}: {news}")
        problem = self._listener.store_problem
        self._say("store", f"Not saved yet: {problem}" if problem else "")
        others = "" if table.rows else listed(self._listener.other_addresses)
        body = table if table.rows else Text(f"No T-Stick heard yet{others and ', only '}{others}.")
        self.live.update(Group(body, *map(Text, self._notes())), refresh=True)

    def _row(self, stream: Stream, now_s: float, silent: bool) -> list[str]:
        run = stream.run
        then_s, packets = self._counted.get(stream, (run.began_ms / 1000, 0))
        self._counted[stream] = now_s, stream.packets
        percent = run.readings.battery_percent
        return [
            stream.name,
            "silent" if silent else "in use" if run.faults.flags & records.HANDLED else "idle",
            f"{(stream.packets - packets) / max(now_s - then_s, 0.001):.0f}",
            f"{stream.lost:,}",
            str(stream.gaps_before + run.gaps),
            str(run.clock.run),
            clock_time(run.clock.use_s),
            "" if percent == records.UNKNOWN_PERCENT else f"{percent} %",
            _faults(stream),
        ]

    def _notes(self) -> list[str]:
        listener, receiver = self._listener, self._receiver
        counts = {
            "Malformed packets": listener.malformed,
            "Packets that came too fast to log": receiver.dropped,
            "Packets that could not be forwarded": receiver.failed_forwards,
        }
        notes = [f"{what}: {count:,}" for what, count in counts.items() if count]
        if self._recorder and self._recorder.problem:
            notes.append(self._recorder.problem)
        return notes + [f"Not saved yet: {listener.store_problem}"] * bool(listener.store_problem)

    def _say(self, subject: object, line: str) -> None:
        if line and line != self._said.get(subject) and not self._console.is_terminal:
            self._console.print(Text(line), soft_wrap=True)
        self._said[subject] = line


def _faults(stream: Stream) -> str:
    return "; ".join(
        "perhaps " * suspected + describe(name, tuple(channels))
        for name, _, suspected, channels in stream.run.faults.present()
    )
