"""One run's entries in the journal: its boot, its heartbeats and its ending."""

from tstick_firmware.detectors.battery import FLAT_PERCENT
from tstick_firmware.shared import records
from tstick_firmware.shared.clock import Clock
from tstick_firmware.shared.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Callable

    from tstick_firmware.detectors.monitor import Monitor
    from tstick_firmware.log.journal import Journal

_HEARTBEAT_S = const(300)
_CHECKPOINT_S = const(50)
_HEARTBEATS_A_BATTERY_RECORD = const(6)
_STARTED_S = const(3)  # by then even a gauge that had lost power has given the charge
_PAST_A_GLITCH_S = const(3)
_FLAT = const(0x100)
_TELLING = records.HANDLED | records.CHARGING
_NOTHING_SEEN = (0, 0, 0, 0, 0, 0, 0, 0, records.UNKNOWN_PERCENT)


class RunLog:
    """Without a `monitor`, as in safe mode, heartbeats carry only the time."""

    def __init__(self, journal: "Journal", now_ms: object) -> None:
        run, _, _, powered_s, use_s = journal.last_stamp or (0, 0, 0, 0, 0)
        self.journal = journal
        self.clock = Clock(now_ms, run + 1, powered_s, use_s)
        self.monitor: "Monitor | None" = None
        self.record: "Callable | None" = None  # the flight recorder
        self.flags = 0  # SAFE_MODE, for every heartbeat
        self.failed_sends = 0
        self.closed = False
        self._heartbeat_s = self._checkpoint_s = self._heartbeats = 0
        self._state = self._starts = self._prove_s = 0
        self._changed_s = _STARTED_S - _CHECKPOINT_S

    def write(self, kind: int, body: tuple, tail: bytes = b"") -> bool:
        """Stamp a record and keep it. True once it is on flash."""
        written = self.journal.append(kind, self.clock.stamp(), body, tail)
        if kind == records.FAULT_START and self.record:
            self.record(body)
        return written

    def keep_signals(self, body: tuple, tail: bytes) -> None:
        self.journal.keep_signals(self.clock.stamp(), body, tail)

    def keep_up(self) -> None:
        """Write whatever is due. Allocates only then. Once a second is often enough."""
        uptime_s = self.clock.uptime_s
        heartbeat_due = uptime_s - self._heartbeat_s >= _HEARTBEAT_S
        due = uptime_s - self._checkpoint_s >= _CHECKPOINT_S
        state = self._state
        if self.monitor is not None:
            faults = self.monitor.faults
            flat = self.monitor.readings.battery_percent <= FLAT_PERCENT
            state = faults.flags & _TELLING | (_FLAT if flat else 0)
            # If the power went now, nothing on flash would show that a fault outlasted a glitch.
            if faults.starts != self._starts:
                self._starts, self._prove_s = faults.starts, uptime_s + _PAST_A_GLITCH_S
            if self._prove_s and uptime_s >= self._prove_s:
                self._prove_s = 0
                due = due or faults.mask != 0
        # The next boot judges a sudden end by the last state on flash, so a change cannot wait.
        if state != self._state and uptime_s - self._changed_s >= _CHECKPOINT_S:
            self._changed_s = uptime_s
            due = True
            # A stick is plugged in to be synced, and a host sees no checkpoint.
            if state & ~self._state & records.CHARGING and self._state & records.HANDLED:
                heartbeat_due = True
        if not (due or heartbeat_due):
            # An erase stalls the loop, so it waits until the stick has been put down.
            if not state & records.HANDLED:
                self.journal.tidy()
            return
        self._state = state
        if heartbeat_due:
            self.heartbeat()
        else:
            self._checkpoint()

    def heartbeat(self, flags: int = 0) -> bool:
        """Write a heartbeat now, after the summaries that go with it."""
        monitor = self.monitor
        body = self._body(flags)
        if monitor is not None:
            monitor.faults.log_flapping()
            monitor.start_again()
            if flags or not self._heartbeats % _HEARTBEATS_A_BATTERY_RECORD:
                battery = monitor.battery.take_record()
                if battery:
                    self.write(records.BATTERY, battery)
        self._heartbeats += 1
        self._heartbeat_s = self._checkpoint_s = self.clock.uptime_s
        return self.write(records.HEARTBEAT, body)

    def close(self, plan: int) -> None:
        """Record that the run ends on purpose: `plan` is SLEEPING or RESETTING."""
        if not self.closed:
            self.closed = True
            self.heartbeat(plan)

    def _checkpoint(self) -> None:
        self._checkpoint_s = self.clock.uptime_s
        self.journal.checkpoint(self.clock.stamp(), self._body(0))

    def _body(self, flags: int) -> tuple:
        if self.monitor is None:
            return _NOTHING_SEEN + (self.flags | flags,)
        return self.monitor.heartbeat(self.failed_sends, self.flags | flags)
