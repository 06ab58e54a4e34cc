"""Write a stick's log by describing its runs, for tests that need no firmware."""

from datetime import UTC, datetime, timedelta
from hashlib import blake2b

from tstick.domain.events import Battery, Boot, FaultEnd, FaultStart, Heartbeat, Stamp, encode
from tstick.domain.evidence import Log, LogSource, Sighting
from tstick_firmware.shared import records

HOUR_MS = 3_600_000
BEAT_MS = 300_000
DETECTION_MS = 400


def fault(name, at_hours=0.0, seconds=None, flags=0, channels=b""):
    """A fault that lasts `seconds`, or to the end of its run."""
    return name, round(at_hours * HOUR_MS), seconds, flags, channels


class ScriptedLog:
    def __init__(self, name="TStick_501", generation="5gw", chip_id=None, origin="stick", log=""):
        digest = blake2b(name.encode(), digest_size=6).hexdigest()
        log_id = blake2b((name + origin + log).encode(), digest_size=8).hexdigest()
        chip_id = digest if chip_id is None else chip_id
        self.source = LogSource(chip_id, log_id, name, "", generation, origin)
        self.now = datetime(2026, 1, 5, 12, tzinfo=UTC)
        self.events, self.sightings = [], []
        self.runs = self.powered_s = self.use_s = 0
        self._last_ending = ("none", 0, records.UNKNOWN_PERCENT)

    def play(
        self, hours, *faults, ends="sleep", handled=True, percent=60, flags=0, extra=(), full_mah=0
    ):
        """One run. `extra` holds (uptime in hours, event type, its fields...)."""
        self.runs += 1
        end_ms = round(hours * HOUR_MS)
        ending, last_flags, last_percent = self._last_ending
        timed = [(0, Boot, (ending, 0, 0, last_flags, last_percent))]
        for ms in (*range(BEAT_MS, end_ms, BEAT_MS), end_ms):
            level = max(0, 100 - ms * 15 // HOUR_MS)
            timed.append(
                (ms, Heartbeat, (ms // 9000, ms // 20000, 2, 0, 3000, 200, 8, 3900, level))
            )
        if full_mah:
            timed.append(
                (0, Battery, (4100, 100, -300, full_mah, 2000, min(self.use_s // 240, 0xFFFF)))
            )
        for name, ms, seconds, fault_flags, channels in faults:
            timed.append(
                (ms + DETECTION_MS, FaultStart, (name, 0, fault_flags, DETECTION_MS, 0, channels))
            )
            if seconds is not None:
                length_ms = round(seconds * 1000)
                timed.append((ms + length_ms + 500, FaultEnd, (name, 0, fault_flags, length_ms)))
        timed += [(round(at * HOUR_MS), kind, fields) for at, kind, *fields in extra]
        for ms, kind, fields in sorted(timed, key=lambda item: item[0]):
            totals = self.powered_s + ms // 1000, self.use_s + handled * (ms // 1000)
            self.events.append(kind(Stamp(len(self.events), self.runs, ms, *totals), *fields))
        self.powered_s += end_ms // 1000
        self.use_s += handled * (end_ms // 1000)
        self.now += timedelta(hours=hours, minutes=1)
        self._last_ending = (ends, flags | (records.HANDLED if handled else 0), percent)
        return self

    def sync(self, *faults):
        """Boot on a desk and be seen by a host."""
        self.play(10 / 3600, *faults, handled=False)
        self.sightings.append(Sighting(self.now, self.runs, 10_000))
        self.now += timedelta(minutes=1)
        return self

    def moment(self):
        """A time between what has happened and what is still to come."""
        self.now += timedelta(minutes=2)
        return self.now - timedelta(minutes=1)

    @property
    def log(self):
        return Log(self.source, tuple(self.events), tuple(self.sightings))

    def save(self, store):
        with store.transaction():
            store.add_records(self.source, map(encode, self.events), len(self.events))
            for sighting in self.sightings:
                store.add_sighting(self.source, sighting)
