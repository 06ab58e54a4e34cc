"""One stick's packets, cut into runs and written as one log."""

import os
from collections.abc import Callable
from datetime import datetime

from tstick.domain.evidence import LogSource, Sighting
from tstick.listen.osc import Message
from tstick.listen.run import HeardRun
from tstick.store import Store
from tstick_firmware.shared import records

SILENT_MS = 3000

_COUNTER_MASK = (1 << 30) - 1  # ours wraps here, and stock's at a multiple of it
_REORDERED_PASSES = 50
_BOOT_MS = 1000
_REAL_PACKETS = 5
_SURELY_STOCK_S = 10


class Stream:
    """Nothing is written until enough has been heard to show that a stick is really there."""

    def __init__(self, name: str, sender: str, at_ms: int) -> None:
        self.name = name
        self.sender = sender
        self.chip_id = ""
        self.run = HeardRun(at_ms, None)
        self.packets = 0
        self.lost = 0
        """Passes of the stick's loop whose packets never came."""
        self.gaps_before = 0
        self._log_id = os.urandom(8).hex()
        self._source: LogSource | None = None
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
        if not self.real and any(address.startswith("raw/") for address in signals):
            self._sensor_packets += 1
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
        source = self._source or LogSource(self.chip_id, self._log_id, self.name, origin="listen")
        drafts = [draft for run in runs for draft in run.drafts]
        raw = [
            records.pack(kind, seq, stamp, body, tail)
            for seq, (kind, stamp, body, tail) in enumerate(drafts, self._next_seq)
        ]
        with store.transaction():
            store.add_records(source, raw, self._next_seq + len(raw))
            for run in runs:
                seen = Sighting(when(run.heard_ms), run.clock.run, run.heard_ms - run.began_ms)
                store.add_sighting(source, seen)
        self._source = source
        self._next_seq += len(raw)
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
        self.run = HeardRun(at_ms, self.run)
        self._unsaved.append(self.run)
