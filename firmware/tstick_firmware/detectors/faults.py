"""Which faults are present, and the records that say so without flooding the log."""

from tstick_firmware.shared import records
from tstick_firmware.shared.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Callable

    from tstick_firmware.shared.clock import Clock

_LOGGED_AT_ONCE = const(4)
_FIRST_PATIENCE_MS = const(2000)  # so the first occurrence that is a failure has its own record
_CALM_MS = const(1_800_000)
_MAX_MS = 0xFFFFFFFF


def mask_of(*names: str) -> int:
    """The bits of `Faults.mask` that stand for these faults."""
    return sum(1 << records.FAULTS.index(name) for name in names)


class _Track:
    """One fault of one unit. Times are uptime."""

    def __init__(self, code: int, unit: int) -> None:
        self.code = code
        self.unit = unit
        self.active = self.logged = False
        self.flags = self.reading = self.began_ms = self.ended_ms = self.times_logged = 0
        self.channels = b""
        self.unlogged = [0, 0, 0, 0]  # a FLAPPING record's four figures


class Faults:
    """`write(kind, body, tail)` stamps a record and keeps it.

    A fault's first few occurrences are logged at once. After that one must last 2 s to earn its own
    records, the next 4 s, and so on, and the rest are summed up, until a calm half hour.
    """

    def __init__(self, clock: "Clock", write: "Callable[[int, tuple, bytes], object]") -> None:
        self.clock = clock
        self.mask = 0  # bit n: records.FAULTS[n] is present on some unit, and is not a guess
        self.flags = 0  # what the stick is going through now: HANDLED, MOVING, CHARGING
        # What is known of the player, without which no detector can rule one out.
        self.touched = 0  # how many channels are on; -1 if no working board can tell
        self.still_ms = 0  # how long a working IMU has shown no movement, up to LYING_MS
        self.lay_s = 0  # the uptime at which it last lay still
        self.spinning = False  # fast enough to hold an accelerometer on its rail
        self.waiting = False  # a fault is present that `log_lasting` may yet have to log
        self.starts = 0  # how many FAULT_START records it has written
        self._write = write
        self._tracks: dict[tuple[int, int], _Track] = {}

    def begin(
        self, name: str, unit: int, flags: int, ago_ms: int, reading: int = 0, channels: bytes = b""
    ) -> None:
        """A fault began `ago_ms` ago. If it is already present, this adds what is new."""
        code = records.FAULTS.index(name)
        track = self._tracks.get((code, unit))
        if track is None:
            track = self._tracks[code, unit] = _Track(code, unit)
        if track.active:
            flags = track.flags & (flags | ~records.SUSPECTED)
            added = bytes(channel for channel in channels if channel not in list(track.channels))
            if flags == track.flags and not added:
                return
            channels = bytes(sorted(track.channels + added))
        else:
            track.began_ms = max(track.ended_ms, self.clock.uptime_ms() - ago_ms)
            if track.began_ms - track.ended_ms > _CALM_MS:
                track.times_logged = 0
        track.active = True
        track.flags, track.reading, track.channels = flags, reading, channels
        if track.logged:
            self._log_start(track)
        self.log_lasting()

    def end(self, name: str, unit: int, ago_ms: int) -> None:
        """A fault cleared `ago_ms` ago."""
        track = self._tracks.get((records.FAULTS.index(name), unit))
        if track is None or not track.active:
            return
        track.ended_ms = max(track.began_ms, self.clock.uptime_ms() - ago_ms)
        duration_ms = min(_MAX_MS, track.ended_ms - track.began_ms)
        if track.logged:
            self._write(records.FAULT_END, (track.code, unit, track.flags, duration_ms), b"")
        elif not track.flags & records.SUSPECTED:  # a summary cannot say that it was a guess
            count, moving, longest_ms, total_ms = track.unlogged
            moving += bool(track.flags & records.MOVING)
            track.unlogged = [
                count + 1,
                moving,
                max(longest_ms, duration_ms),
                total_ms + duration_ms,
            ]
        track.active = track.logged = False
        self.log_lasting()

    def note(self, name: str, unit: int) -> None:
        """Something happened that has no length, such as a chip's reset."""
        self.begin(name, unit, self.flags, 0)
        self.end(name, unit, 0)

    def present(self) -> list:
        """Each present fault as [name, unit, suspected, channels]."""
        return [
            [records.FAULTS[t.code], t.unit, bool(t.flags & records.SUSPECTED), list(t.channels)]
            for t in self._tracks.values()
            if t.active
        ]

    def log_lasting(self) -> None:
        """Log each present fault that has lasted long enough for the times it has come before."""
        self.mask = 0
        self.waiting = False
        for track in self._tracks.values():
            if not track.active:
                continue
            if not track.flags & records.SUSPECTED:
                self.mask |= 1 << track.code
            if track.logged:
                continue
            excess = track.times_logged - _LOGGED_AT_ONCE
            lasted_ms = self.clock.uptime_ms() - track.began_ms
            if excess < 0 or lasted_ms > _FIRST_PATIENCE_MS << excess:
                track.logged = True
                track.times_logged += 1
                self._log_start(track)
            else:
                self.waiting = True

    def log_flapping(self) -> None:
        """Sum up the occurrences that have no records of their own."""
        for track in self._tracks.values():
            count, moving, longest_ms, total_ms = track.unlogged
            if count:
                figures = (
                    min(count, 0xFFFF),
                    min(moving, 0xFFFF),
                    longest_ms,
                    min(total_ms, _MAX_MS),
                )
                self._write(records.FLAPPING, (track.code, track.unit) + figures, b"")
                track.unlogged = [0, 0, 0, 0]

    def _log_start(self, track: _Track) -> None:
        self.starts += 1
        since_ms = min(_MAX_MS, self.clock.uptime_ms() - track.began_ms)
        body = track.code, track.unit, track.flags, since_ms, track.reading
        self._write(records.FAULT_START, body, track.channels)
