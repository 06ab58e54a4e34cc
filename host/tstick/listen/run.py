"""One run of a stick as it is heard: the firmware's own detectors, fed from the stream."""

from collections.abc import Iterator
from typing import NamedTuple, cast

from tstick.listen.heard_recorder import HeardRecorder
from tstick.listen.marks import Trail
from tstick.listen.osc import Signals
from tstick.listen.signals import Translator
from tstick.listen.visibility import VisibleFaults
from tstick_firmware.detectors import samples
from tstick_firmware.detectors.battery import FLAT_PERCENT, BatteryDetector
from tstick_firmware.detectors.chip import ChipDetector
from tstick_firmware.detectors.fsr import CLOSE_MS
from tstick_firmware.detectors.monitor import LOOK_MS, Monitor
from tstick_firmware.shared import records, settings
from tstick_firmware.shared.clock import TICKS_MASK, Clock

HEARTBEAT_MS = 30_000
LISTENED = b"listen"
UNDATED = b"listen undated"
"""A boot record's tail. The second is for a capture that gave only the time of day."""
OPENING_MS = 1500
"""Our firmware says who it is, and what is wrong with it, once a second."""

_BATTERY_EVERY = 20  # heartbeats
_GAP_MS = 500
_BATTERY_GAP_MS = 15_000  # stock reads its gauge every 5 s
_TOUCH_KNOWN_MS = 5000  # 19031 sends touch only as it changes, and a release may have been lost
_SLOWEST_PASS_MS = 2500
_SLEEP_WITHIN_MS = 1000

# What our firmware knows and its signals cannot show. It zeroes those of a failed chip, and
# it remembers where the FSR rests.
_TOLD = [
    (1 << code, name)
    for code, name in enumerate(records.FAULTS)
    if name.endswith(("_absent", "_frozen", "_range"))
    or name in ("bus_down", "button_stuck", "button_chatter", "battery_missing")
    or name in ("fsr_open", "fsr_short")
]


class Draft(NamedTuple):
    """A record that has no sequence number yet."""

    kind: int
    stamp: tuple[int, ...]
    body: tuple[object, ...]
    tail: bytes = b""


class HeardRun:
    """Uptime counts from the first packet heard, and runs on through a gap in the stream.

    The detectors' clock does not: nothing is known of a gap, so it adds neither hours nor length
    to a fault.
    """

    def __init__(self, at_ms: int, before: "HeardRun | None", label: bytes = LISTENED) -> None:
        self.label = label
        self.began_ms = self.heard_ms = at_ms
        self.drafts: list[Draft] = []
        self.gaps = 0
        self.packets = 0
        self.own_run: tuple[str, int] | None = None
        """The log ID and run number of a stick that keeps its own log."""
        if before is None:
            self.clock, rest = Clock(), None
        else:
            number, _, _, powered_s, use_s = before.clock.stamp()
            self.clock, rest = Clock(0, number + 1, powered_s, use_s), before._monitor.fsr.rest
        self._signals = Translator(settings.DEFAULTS["fsr_offset"])
        self.faults = VisibleFaults(self.clock, self._write, self._signals)
        self._recorder = HeardRecorder(self._signals, self.faults, self._write)
        self._trail = Trail()
        self.readings = self._signals.readings
        self.cell = self._signals.cell
        self._monitor: Monitor = Monitor(self.faults, self.readings, settings.DEFAULTS, rest)
        self._monitor.battery = BatteryDetector(self.faults, self.cell)
        self._monitor.touch.boot_s = -1
        self._imu = ChipDetector(self.faults, "imu")
        self._capsense = ChipDetector(self.faults, "capsense")
        self._told_mask: int | None = None
        self._unheard_ms = self._window_ms = self._passes = self._unrecorded_ms = 0
        self._heartbeats = self._fsr_ms = 0
        self._touch_unheard_ms = _TOUCH_KNOWN_MS
        self._double_tap_ms: int | None = None

        ending, flags, percent = "none", 0, records.UNKNOWN_PERCENT
        if before is not None:
            ending, flags = before._ending(), before.faults.flags
            percent = before.readings.battery_percent
        self._write(records.BOOT, (records.ENDINGS.index(ending), 0, 0, flags, percent), label)

    @property
    def opening(self) -> bool:
        """Whether it is too soon to tell a stock stick from one of ours."""
        return self.own_run is None and self.clock.uptime_ms() < OPENING_MS

    def drafted_faults(self) -> Iterator[tuple[int, str, bool, tuple[int, ...]]]:
        """The start, name, doubt and channels of each fault among the drafts."""
        for kind, (_, seconds, odd_ms, *_), body, tail in self.drafts:
            if kind == records.FAULT_START:
                code, _, flags, since_ms, _ = cast("tuple[int, ...]", body)
                at_ms = self.began_ms + 1000 * seconds + odd_ms - since_ms
                yield at_ms, records.FAULTS[code], bool(flags & records.SUSPECTED), tuple(tail)

    def identify(self, log_id: str, run: int, uptime_s: int) -> None:
        """Tie this run to the stick's own log, so that no hour is counted in both."""
        self.own_run = log_id, run
        at_boot = bool(self.drafts) and self.drafts[0].kind == records.BOOT
        if at_boot:
            uptime_s = max(0, uptime_s - (self.heard_ms - self.began_ms) // 1000)
        stamp = self.drafts[0].stamp if at_boot else self._stamp()
        heard = Draft(records.HEARD, stamp, (bytes.fromhex(log_id), run, uptime_s))
        self.drafts.insert(1 if at_boot else len(self.drafts), heard)

    def hear(self, at_ms: int, signals: Signals, passes: int) -> None:
        """Take one packet. `passes` is how far the stick's counter has gone since the last."""
        self.packets += 1
        self._advance(at_ms, passes)
        self._recorder.pass_time(at_ms - self.began_ms)
        readings, gathered = self.readings, self._monitor.samples
        self._signals.read(signals)
        self._trail.extend(signals)
        work_us = int(min(max(signals.get("test/looptime", (0,))[0], 0), 60e6))
        level = readings.fsr if self._fsr_ms or self._signals.fsr_came else 0  # no jump is from 0
        samples.gather(gathered, readings.accel_mg, level, int(readings.pressed), work_us)
        if self._signals.fsr_came:
            self._monitor.fsr.gaps |= at_ms - self._fsr_ms > CLOSE_MS or passes > 2
            self._fsr_ms = at_ms
        if mask := signals.get("health/faults"):
            self._believe(int(mask[0]))
        # Stock sleeps before it can send `dtap`.
        tapped = signals.get("instrument/button/count") == (2,)
        if tapped or signals.get("instrument/button/dtap") == (1,):
            self._double_tap_ms = at_ms
        if self._window_ms >= LOOK_MS:
            self._look()
        if self._unrecorded_ms >= HEARTBEAT_MS:
            self.record()

    def record(self) -> None:
        """Write a heartbeat, if any time has been heard since the last."""
        if not self._unrecorded_ms:
            return
        monitor = self._monitor
        self.clock.settle(bool(self.faults.flags & records.HANDLED))
        self.faults.log_flapping()
        if self._heartbeats % _BATTERY_EVERY == 0 and (battery := monitor.battery.take_record()):
            self._write(records.BATTERY, battery)
        *counts, loop_hz, stall_ms, millivolts, percent, flags = monitor.heartbeat()
        body = (*counts, min(loop_hz, 0xFFFF), stall_ms, millivolts, percent, flags)
        self._write(records.HEARTBEAT, body, self._trail.mark())
        monitor.start_again()
        self._heartbeats += 1
        self._unrecorded_ms = 0

    def _advance(self, at_ms: int, passes: int) -> None:
        elapsed_ms, self.heard_ms = at_ms - self.heard_ms, at_ms
        # A long wait for the very next pass is a slow stick, not a loss on the way.
        longest_ms = _SLOWEST_PASS_MS if passes == 1 else _GAP_MS
        if elapsed_ms > longest_ms and (elapsed_ms > _BATTERY_GAP_MS or not self._battery_only()):
            self._unheard_ms += elapsed_ms
            self.gaps += 1
            return
        self.clock.now_ms = (self.clock.now_ms + elapsed_ms) & TICKS_MASK
        self._window_ms += elapsed_ms
        self._unrecorded_ms += elapsed_ms
        self._passes += passes

    def _battery_only(self) -> bool:
        return all(address.startswith("battery") for address in self._signals.heard)

    def _look(self) -> None:
        imu, touch, window_ms = self._signals.imu, self._signals.touch, self._window_ms
        self._touch_unheard_ms = 0 if touch.samples else self._touch_unheard_ms + window_ms
        if self._told_mask is None and not self.opening:
            for detector, window in ((self._imu, imu), (self._capsense, touch)):
                if window.samples:
                    detector.look(window.stale, window.over_range, window_ms)
        imu.start_again()
        touch.start_again()

        # The pace comes from the stick's counter, never from how many packets got through.
        gathered = self._monitor.samples
        gathered[samples.PASSES] = min(self._passes, 100_000)
        gathered[samples.BUSY_US] = 1000 * window_ms
        self._window_ms = self._passes = 0
        broken = {name for name, *_ in self.faults.present()} if self.faults.mask else set()
        if "imu_range" in broken:  # wild values are not handling
            gathered[samples.PEAK_SQUARED] = 0
            for axis in range(3):
                self.readings.accel_mg[axis] = self.readings.gyro_mdps[axis] = 0
        touch_broken = any(name.startswith(("capsense", "bus")) for name in broken)
        self._monitor.look(self._touch_unheard_ms < _TOUCH_KNOWN_MS and not touch_broken)
        self._monitor.fsr.gaps = False
        self._recorder.look()

    def _believe(self, mask: int) -> None:
        if mask == self._told_mask:
            return
        before, self._told_mask = self._told_mask or 0, mask
        for bit, name in _TOLD:
            if mask & bit:
                self.faults.believe(name)
            elif before & bit:
                self.faults.end(name, 0, 0)

    def _ending(self) -> str:
        """A switch, a crash and a broken wire all sound alike, so none is ever claimed."""
        tapped_ms = self._double_tap_ms
        if tapped_ms is not None and self.heard_ms - tapped_ms <= _SLEEP_WITHIN_MS:
            return "sleep"
        flat = self.readings.battery_percent <= FLAT_PERCENT
        return "flat_battery" if flat and not self.faults.flags & records.CHARGING else "unknown"

    def _stamp(self) -> tuple[int, ...]:
        run, _, _, powered_s, use_s = self.clock.stamp()
        return run, *divmod(self.clock.uptime_ms() + self._unheard_ms, 1000), powered_s, use_s

    def _write(self, kind: int, body: tuple[object, ...], tail: bytes = b"") -> None:
        self.drafts.append(Draft(kind, self._stamp(), body, tail))
        if kind == records.FAULT_START:
            self._recorder.fault_started(body)
