"""What a stick reported going wrong, as stretches on its timeline. No verdict is passed here."""

from collections.abc import Container, Iterator
from dataclasses import dataclass, replace
from hashlib import blake2b

from tstick.domain.events import Crash, Event, FaultEnd, FaultStart, Flapping
from tstick.domain.history import Period, Status
from tstick.history.timeline import POWER_OFF, Place, Timeline
from tstick_firmware.shared import records

_STARTUP_MS = 5000


@dataclass(frozen=True, slots=True)
class Symptom:
    """A fault from its onset to its end, or the way a run ended. The rules fill in the blame."""

    id: str
    name: str
    start: Place
    end: Place
    duration_ms: int = 0
    unit: int = 0
    flags: int = 0
    from_boot: bool = False
    occurrences: int = 1
    moving_occurrences: int = 0
    battery_percent: int = records.UNKNOWN_PERCENT
    channels: tuple[int, ...] = ()
    detail: str = ""
    when: Period | None = None
    """The date that a person gave."""
    component: str = ""
    status: Status = "counted"

    @property
    def lasted_to_power_off(self) -> bool:
        return self.end.uptime_ms == POWER_OFF


def symptoms_of(timeline: Timeline, endings: Container[str]) -> list[Symptom]:
    """Each run's faults, and its ending if that is one of `endings`, in order of onset."""
    found: list[Symptom] = []
    for index, segment in enumerate(timeline.segments):
        kinds = set(map(type, segment.incidents))
        if not kinds.isdisjoint((FaultStart, FaultEnd, Flapping)):
            found += _faults(timeline, index)
        if Crash in kinds or (segment.next_boot and segment.next_boot.ending in endings):
            found += _ending(timeline, index)
    return sorted(found, key=lambda symptom: symptom.start)


def _id(timeline: Timeline, index: int, event: Event) -> str:
    """Short enough to type, the same on every laptop, and never a number to a spreadsheet."""
    record = f"{timeline.segments[index].log.source.log_id}:{event.at.seq}"
    return "f" + blake2b(record.encode(), digest_size=4).hexdigest()


def _faults(timeline: Timeline, index: int) -> Iterator[Symptom]:
    segment = timeline.segments[index]

    def begin(event: FaultStart | FaultEnd | Flapping, ago_ms: int, flags: int = 0) -> Symptom:
        start = timeline.place(index, max(0, event.at.uptime_ms - ago_ms))
        return Symptom(
            _id(timeline, index, event),
            event.fault,
            start,
            end=start,
            unit=event.unit,
            flags=flags,
            from_boot=start.uptime_ms - segment.first.uptime_ms <= _STARTUP_MS,
            moving_occurrences=int(bool(flags & records.MOVING)),
        )

    def finish(symptom: Symptom, duration_ms: int) -> Symptom:
        end = timeline.place(index, symptom.start.uptime_ms + duration_ms)
        return replace(symptom, end=end, duration_ms=duration_ms)

    active: dict[tuple[str, int], Symptom] = {}
    for event in segment.incidents:
        if type(event) is FaultStart:
            key = event.fault, event.unit
            symptom = active.get(key) or begin(event, event.since_ms, event.flags)
            channels = tuple(sorted({*symptom.channels, *event.channels}))
            flags = symptom.flags & (event.flags | ~records.SUSPECTED)  # a guess, now proved
            active[key] = replace(symptom, channels=channels, flags=flags)
        elif type(event) is FaultEnd:
            begun = active.pop((event.fault, event.unit), None)
            yield finish(begun or begin(event, event.duration_ms, event.flags), event.duration_ms)
        elif type(event) is Flapping:
            yield replace(
                finish(begin(event, event.longest_ms), event.longest_ms),
                occurrences=event.occurrences,
                moving_occurrences=event.moving_occurrences,
            )
    if active:
        seen_ms = max([segment.last.uptime_ms, *(seen.uptime_ms for seen in segment.sightings)])
        end = timeline.place(index, POWER_OFF)
        for symptom in active.values():
            yield replace(symptom, end=end, duration_ms=int(seen_ms - symptom.start.uptime_ms))


def _ending(timeline: Timeline, index: int) -> Iterator[Symptom]:
    segment = timeline.segments[index]
    boot = segment.next_boot
    crash = next((event for event in segment.incidents if type(event) is Crash), None)
    end = timeline.place(index, segment.last.uptime_ms)
    if crash:
        yield Symptom(_id(timeline, index, crash), "crash", end, end, detail=crash.place)
    elif boot:
        yield Symptom(
            _id(timeline, index, boot),
            boot.ending,
            end,
            end,
            flags=boot.flags,
            battery_percent=boot.last_battery_percent,
        )
