"""One stick's packets, cut into runs and written as one log."""

import os
import re
from collections.abc import Callable, Iterable
from datetime import datetime

from tstick.domain.evidence import LogSource, Sighting
from tstick.listen.osc import NAMELESS, Message, Signals
from tstick.listen.run import LISTENED, Draft, HeardRun
from tstick.store import Store
from tstick_firmware.shared import records

SILENT_MS = 3000

_COUNTER_MASK = (1 << 30) - 1  # ours wraps here, and stock's at a multiple of it
_REORDERED_PASSES = 50
_BOOT_MS = 1000
_REAL_PACKETS = 5
_SURELY_STOCK_S = 10
_STOCK_NAME = re.compile(r"t[-_]?stick", re.I)
_BLANK_SERIAL = 0xFFFF


def shows_a_stick(name: str, signals: Signals) -> bool:
    """Many things report a battery, so that counts only under a T-Stick's name."""
    starts = ("raw/", "/raw", "battery") if _STOCK_NAME.search(name) else ("raw/", "/raw")
    return any(address.startswith(starts) for address in signals)


def serial_name(signals: Signals) -> str | None:
    """A stick whose addresses have no name tells its serial number when a patch asks."""
    told = signals.get("/information") or signals.get("/info")
    return f"TStick_{int(told[0])}" if told and 1 <= told[0] < _BLANK_SERIAL else None


def name_by_address(sender: str) -> str:
    """What a stick is called for want of anything better."""
    return f"Stick_at_{sender}" if sender else "Unnamed_stick"


def _packed(drafts: Iterable[Draft], first_seq: int) -> list[bytes]:
    return [
        records.pack(kind, seq, stamp, body, tail)
        for seq, (kind, stamp, body, tail) in enumerate(drafts, first_seq)
    ]


class Stream:
    """Nothing is written until enough has been heard to show that a stick is really there."""

    def __init__(
        self, name: str, sender: str, at_ms: int, given_name: str = "", label: bytes = LISTENED
    ) -> None:
        self.name = name or given_name or name_by_address(sender)
        self.prefix = name
        """What its addresses begin with."""
        self.unnamed = name == NAMELESS and not given_name
        self.sender = sender
        self.chip_id = ""
        self.run = HeardRun(at_ms, None, label)
        self.first_ms = at_ms
        self.raised: list[tuple[int, str, bool, tuple[int, ...]]] = []
        """Each fault that was saved: when it began, its name, if it is a guess, its channels."""
        self.packets = 0
        self.lost = 0
        """Passes of the stick's loop whose packets never came."""
        self.gaps_before = 0
        self._log_id = os.urandom(8).hex()
        self._saved_chip_id: str | None = None  # part of the log's key, so it never changes
        self._next_seq = 0
        self._unsaved = [self.run]
        self._counter: int | None = None
        self._sensor_packets = 0

    @property
    def real(self) -> bool:
        return self._sensor_packets >= _REAL_PACKETS

    def is_another_stick(self, message: Message) -> bool:
        """Whether the name and address have passed to another chip, or this one was flashed."""
        if message.identity is None or message.identity[0] == self.chip_id:
            return False
        clock = self.run.clock
        return bool(self.chip_id) or clock.run > 1 or clock.uptime_s >= _SURELY_STOCK_S

    def hear(self, at_ms: int, message: Message) -> None:
        signals, identity = message.signals, message.identity
        self.packets += 1
        if not self.real and shows_a_stick(self.prefix, signals):
            self._sensor_packets += 1
        if self.unnamed and (name := serial_name(signals)):
            self.name, self.unnamed = name, False
        passes = self._count(at_ms, signals["test/counter"][0]) if "test/counter" in signals else 0
        if identity and self.run.own_run not in (None, identity[1:3]):
            self._restart(at_ms)
        self.run.hear(at_ms, signals, passes)
        if identity and self.run.own_run is None:
            self.chip_id = identity[0]
            self.run.identify(*identity[1:])

    def save(self, store: Store, now_ms: int, when: Callable[[int], datetime], last: bool) -> None:
        """Write what is new. If the store raises, nothing is lost and the next call tries again."""
        over = last or now_ms - self.run.heard_ms >= SILENT_MS
        if over:
            self.run.record()
        runs = [run for run in self._unsaved if run.drafts]
        if not (self.real and runs) or (self.run.opening and not over):
            return
        if self._saved_chip_id is None:
            self._saved_chip_id = self.chip_id
        source = LogSource(self._saved_chip_id, self._log_id, self.name, origin="listen")
        drafts = [draft for run in runs for draft in run.drafts]
        raw = _packed((one for one in drafts if one.kind != records.SIGNALS), self._next_seq)
        signals = [one for one in drafts if one.kind == records.SIGNALS]
        with store.transaction():
            beside = _packed(signals, store.next_signals_seq(source)) if signals else []
            store.add_records(source, raw + beside, self._next_seq + len(raw))
            for run in runs:
                seen = Sighting(when(run.heard_ms), run.clock.run, run.heard_ms - run.began_ms)
                store.add_sighting(source, seen)
        self._next_seq += len(raw)
        self.raised += (fault for run in runs for fault in run.drafted_faults())
        self.run.drafts.clear()
        self._unsaved = [self.run]

    def _count(self, at_ms: int, value: float) -> int:
        """How many passes the stick has made since its last packet. Notices a restart."""
        counter, before = int(value) & _COUNTER_MASK, self._counter
        if before is None:
            self._counter = counter
            return 0
        ahead = (counter - before) & _COUNTER_MASK
        if ahead <= _COUNTER_MASK // 2:
            self._counter = counter
            self.lost += max(0, ahead - 1)
            return ahead
        behind = (before - counter) & _COUNTER_MASK
        had_time_to_boot = at_ms - self.run.heard_ms >= _BOOT_MS
        if behind > _REORDERED_PASSES and (had_time_to_boot or counter < before // 2):
            self._counter = counter
            self._restart(at_ms)
        else:  # overtaken on the way
            self.lost = max(0, self.lost - 1)
        return 0

    def _restart(self, at_ms: int) -> None:
        self.run.record()
        self.gaps_before += self.run.gaps
        self.run = HeardRun(at_ms, self.run, self.run.label)
        self._unsaved.append(self.run)
