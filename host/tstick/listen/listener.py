"""Sort packets by stick, and keep the store up to date with them."""

import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta

from tstick.errors import TStickError
from tstick.listen.osc import MalformedError, decode
from tstick.listen.receiver import Packet, Receiver
from tstick.listen.stream import SILENT_MS, Stream
from tstick.store import Store

MAX_STREAMS = 256

_SAVE_S = 1.0
_IDLE_S = 0.02


class Listener:
    """Times are those of `time.monotonic`, so that setting the clock never changes an hour."""

    def __init__(self, store: Store) -> None:
        self.malformed = 0
        self.ignored = 0
        """Packets that were OSC, but held nothing from a T-Stick."""
        self.store_problem = ""
        """Why the last save failed. What it would have written is kept for the next."""
        self._store = store
        # Two sticks may bear one name. A stick's port changes when it reboots; its address seldom.
        self._streams: dict[tuple[str, str], Stream] = {}
        self._replaced: list[Stream] = []

    @property
    def sticks(self) -> list[Stream]:
        """Every stick heard so far, by name."""
        real = (one for one in (*self._replaced, *self._streams.values()) if one.real)
        return sorted(real, key=lambda stream: stream.name)

    def hear(self, packet: Packet) -> None:
        try:
            messages = decode(packet.data)
        except MalformedError:
            self.malformed += 1
            return
        self.ignored += not messages
        at_ms = round(packet.at_s * 1000)
        for name, message in messages.items():
            stream = self._streams.get((name, packet.sender))
            if stream is None or stream.is_another_stick(message):
                if len(self._streams) + len(self._replaced) >= MAX_STREAMS:
                    self.ignored += 1
                    continue
                if stream is not None:
                    self._replaced.append(stream)
                stream = self._streams[name, packet.sender] = Stream(name, packet.sender, at_ms)
            stream.hear(at_ms, message)

    def save(self, now_s: float, now: datetime, last: bool = False) -> None:
        """Write what is due. `now` is the calendar time of `now_s`; `last` holds nothing back."""
        now_ms = round(now_s * 1000)

        def when(at_ms: int) -> datetime:
            return now - timedelta(milliseconds=now_ms - at_ms)

        for key, stream in list(self._streams.items()):
            if not stream.real and now_ms - stream.run.heard_ms > 2 * SILENT_MS:
                del self._streams[key]
        try:
            for stream in self.sticks:
                stream.save(self._store, now_ms, when, last)
        except TStickError as error:
            # A full disk must not stop the forwarding that a performance depends on.
            self.store_problem = str(error)
            if last:
                raise
        else:
            self.store_problem = ""

    def follow(
        self, receiver: Receiver, stopped: Callable[[], bool], show: Callable[[float], None]
    ) -> None:
        """Log until `stopped`, calling `show` with the time about once a second."""
        due_s = 0.0
        while not stopped():
            # Taken first: a stick whose packets are still waiting has not fallen silent.
            now_s = time.monotonic()
            for packet in receiver.take():
                self.hear(packet)
            if now_s >= due_s:
                due_s = now_s + _SAVE_S
                self.save(now_s, _calendar_time(now_s))
                show(now_s)
            time.sleep(_IDLE_S)
        for packet in receiver.take():
            self.hear(packet)
        self.save(time.monotonic(), datetime.now(UTC), last=True)


def _calendar_time(at_s: float) -> datetime:
    return datetime.now(UTC) - timedelta(seconds=time.monotonic() - at_s)
