"""Sort packets by stick, and keep the store up to date with them."""

import time
from collections.abc import Callable, Mapping
from datetime import UTC, datetime, timedelta

from tstick.errors import TStickError
from tstick.listen.osc import NAMELESS, MalformedError, Message, addresses, decode
from tstick.listen.receiver import Packet, Receiver
from tstick.listen.run import LISTENED
from tstick.listen.stream import SILENT_MS, Stream
from tstick.store import Store

MAX_STREAMS = 256
ANY_SENDER = "*"

_MAX_OTHER_ADDRESSES = 2048
_SAVE_S = 1.0
_IDLE_S = 0.02


def given_name(names: Mapping[str, str], sender: str) -> str:
    """What a person has called the nameless stick at this address, if anything."""
    return names.get(sender) or names.get(ANY_SENDER, "")


class Listener:
    """Times are those of `time.monotonic`, so that setting the clock never changes an hour.

    `names` are for sticks that send none, by sender or by `ANY_SENDER`. `label` goes into each
    boot record.
    """

    def __init__(
        self, store: Store, names: Mapping[str, str] | None = None, label: bytes = LISTENED
    ) -> None:
        self._label = label
        self._names = dict(names or {})
        self.malformed = 0
        self.ignored = 0
        """Packets that were OSC, but held nothing from a T-Stick."""
        self.store_problem = ""
        """Why the last save failed. What it would have written is kept for the next."""
        self._store = store
        # Two sticks may bear one name. A stick's port changes when it reboots; its address seldom.
        self._streams: dict[tuple[str, str], Stream] = {}
        self._replaced: list[Stream] = []
        self._unwanted: set[tuple[str, str]] = set()
        self._others: dict[tuple[str, str], None] = {}

    @property
    def sticks(self) -> list[Stream]:
        """Every stick heard so far, by name."""
        real = (one for one in (*self._replaced, *self._streams.values()) if one.real)
        return sorted(real, key=lambda stream: stream.name)

    @property
    def other_addresses(self) -> list[str]:
        """The addresses that were heard and are no stick's, in the order first heard."""
        sticks = {(stick.prefix, stick.sender) for stick in self.sticks} | self._unwanted
        prefixes = tuple(f"/{prefix}/" for prefix, _ in sticks)
        senders = {sender for prefix, sender in sticks if prefix == NAMELESS}
        others = (address for sender, address in self._others if sender not in senders)
        return [address for address in dict.fromkeys(others) if not address.startswith(prefixes)]

    def name_of(self, prefix: str, sender: str) -> str | None:
        """A stick's name, once it is known to be one. Another thread may ask."""
        stream = self._streams.get((prefix, sender))
        return stream.name if stream and stream.real else None

    def hear(self, packet: Packet, wanted: Callable[[str, str], bool] | None = None) -> None:
        """`wanted` is asked of each name and sender in the packet."""
        try:
            messages = decode(packet.data)
        except MalformedError:
            self.malformed += 1
            return
        self.ignored += not messages
        known = False
        for name, message in messages.items():
            if wanted is None or wanted(name, packet.sender):
                known |= self._hear(name, packet.sender, round(packet.at_s * 1000), message)
            else:
                known = True
                self._unwanted.add((name, packet.sender))
        if not known and len(self._others) < _MAX_OTHER_ADDRESSES:
            self._others.update({(packet.sender, one): None for one in addresses(packet.data)})

    def part_from(self, name: str, sender: str) -> None:
        """End a stick's log. If it is heard again, that begins another."""
        stream = self._streams.pop((name, sender), None)
        if stream is not None and stream.real:
            self._replaced.append(stream)

    def _hear(self, name: str, sender: str, at_ms: int, message: Message) -> bool:
        stream = self._streams.get((name, sender))
        if stream is None or stream.is_another_stick(message):
            if len(self._streams) + len(self._replaced) >= MAX_STREAMS:
                self.ignored += 1
                return False
            self.part_from(name, sender)
            given = given_name(self._names, sender)
            stream = self._streams[name, sender] = Stream(name, sender, at_ms, given, self._label)
        stream.hear(at_ms, message)
        return stream.real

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
        self,
        receiver: Receiver,
        stopped: Callable[[], bool],
        show: Callable[[float], None],
        keep: Callable[[list[Packet]], None] | None = None,
    ) -> None:
        """Log until `stopped`, calling `show` with the time about once a second.

        `keep` is given every packet before it is looked at.
        """

        def drain() -> None:
            packets = list(receiver.take())
            if keep and packets:
                keep(packets)
            for packet in packets:
                self.hear(packet)

        due_s = 0.0
        while not stopped():
            # Taken first: a stick whose packets are still waiting has not fallen silent.
            now_s = time.monotonic()
            drain()
            if now_s >= due_s:
                due_s = now_s + _SAVE_S
                self.save(now_s, _calendar_time(now_s))
                show(now_s)
            time.sleep(_IDLE_S)
        drain()
        self.save(time.monotonic(), datetime.now(UTC), last=True)


def _calendar_time(at_s: float) -> datetime:
    return datetime.now(UTC) - timedelta(seconds=time.monotonic() - at_s)
