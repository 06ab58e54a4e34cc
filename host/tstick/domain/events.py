"""Log records as typed values. `tstick_firmware.shared.records` defines their bytes.

These are named tuples because a fleet has hundreds of thousands of them.
"""

from struct import Struct
from typing import NamedTuple

from tstick_firmware.shared import records


class Stamp(NamedTuple):
    """Stick time. `powered_s` and `use_s` are running totals for the whole log."""

    seq: int
    run: int
    uptime_ms: int
    powered_s: int
    use_s: int


class Boot(NamedTuple):
    """A run began. `ending`, most flags and the battery level describe the run before."""

    at: Stamp
    ending: str
    reset_cause: int = 0
    reset_code: int = 0
    flags: int = 0
    last_battery_percent: int = records.UNKNOWN_PERCENT
    firmware: str = ""


class Heartbeat(NamedTuple):
    """The four counts run from boot; the peak, rate and stall from the last heartbeat."""

    at: Stamp
    shakes: int = 0
    jabs: int = 0
    presses: int = 0
    failed_sends: int = 0
    peak_mg: int = 0
    loop_hz: int = 0
    longest_stall_ms: int = 0
    battery_mv: int = 0
    battery_percent: int = records.UNKNOWN_PERCENT
    flags: int = 0


class FaultStart(NamedTuple):
    """A symptom began `since_ms` before this record. `unit` tells chained touch boards apart."""

    at: Stamp
    fault: str
    unit: int = 0
    flags: int = 0
    since_ms: int = 0
    reading: int = 0
    channels: bytes = b""


class FaultEnd(NamedTuple):
    """A symptom cleared. `duration_ms` leaves out the detector's own delay in believing so."""

    at: Stamp
    fault: str
    unit: int = 0
    flags: int = 0
    duration_ms: int = 0


class Flapping(NamedTuple):
    """Stands for occurrences of a fault that have no records of their own."""

    at: Stamp
    fault: str
    unit: int = 0
    occurrences: int = 0
    moving_occurrences: int = 0
    longest_ms: int = 0
    total_ms: int = 0


class Battery(NamedTuple):
    """The cell's health. Capacities are 0 on a board without a fuel gauge."""

    at: Stamp
    voltage_mv: int = 0
    percent: int = records.UNKNOWN_PERCENT
    current_ma: int = 0
    full_mah: int = 0
    design_mah: int = 0
    centicycles: int = 0
    temperature_c: int = records.UNKNOWN_TEMPERATURE
    sag_mv: int = 0


class Crash(NamedTuple):
    """The exception that ended a run: its type and place."""

    at: Stamp
    place: str


class Heard(NamedTuple):
    """At this moment `tstick listen` heard a stick that also keeps its own log."""

    at: Stamp
    log_id: bytes
    run: int
    uptime_s: int


class FailedCall(NamedTuple):
    """A call into ESP-IDF raised, and the stick went on. `text` is the service, then the error."""

    at: Stamp
    text: str


Event = Boot | Heartbeat | FaultStart | FaultEnd | Flapping | Battery | Crash | Heard | FailedCall

_HEADER = Struct(records.ENVELOPE + records.STAMP[1:])
_HEARTBEAT_BODY = Struct(
    f"<{records.BODY_OFFSET}x{records.BODIES[records.HEARTBEAT][1:]}{records.CRC_BYTES}x"
)
_HEARTBEAT_STAMP = Struct(f"<3xI{records.STAMP[1:]}{_HEARTBEAT_BODY.size - records.BODY_OFFSET}x")
HEARTBEAT_PREFIX = bytes([_HEARTBEAT_BODY.size, records.VERSION, records.HEARTBEAT])
_KINDS: dict[type, int] = {
    Boot: records.BOOT,
    Heartbeat: records.HEARTBEAT,
    FaultStart: records.FAULT_START,
    FaultEnd: records.FAULT_END,
    Flapping: records.FLAPPING,
    Battery: records.BATTERY,
    Crash: records.CRASH,
    Heard: records.HEARD,
    FailedCall: records.FAILED_CALL,
}
_TYPES = {kind: event_type for event_type, kind in _KINDS.items()}
_BODIES = {kind: Struct(records.BODIES[kind]) for kind in _TYPES}
_CODES: dict[type, tuple[str, ...]] = {
    Boot: records.ENDINGS,
    FaultStart: records.FAULTS,
    FaultEnd: records.FAULTS,
    Flapping: records.FAULTS,
}


def decode(raw: bytes) -> Event | None:
    """Read an intact record. None if a newer firmware wrote what this release cannot read."""
    body = _BODIES.get(raw[2])
    tail_start = records.BODY_OFFSET + (body.size if body else 0)
    if raw[1] != records.VERSION or body is None or len(raw) < tail_start + records.CRC_BYTES:
        return None
    _, _, kind, seq, run, seconds, odd_ms, powered_s, use_s = _HEADER.unpack_from(raw)
    event_type = _TYPES[kind]
    values = list(body.unpack_from(raw, records.BODY_OFFSET))
    if names := _CODES.get(event_type):
        if values[0] >= len(names):
            return None
        values[0] = names[values[0]]
    if event_type is FaultStart:
        values.append(raw[tail_start : -records.CRC_BYTES])
    elif event_type in (Boot, Crash, FailedCall):
        values.append(raw[tail_start : -records.CRC_BYTES].decode(errors="replace"))
    event: Event = event_type(Stamp(seq, run, seconds * 1000 + odd_ms, powered_s, use_s), *values)
    return event


def decode_heartbeats(data: bytes) -> list[Event]:
    """Read intact records that each begin with `HEARTBEAT_PREFIX`, laid end to end.

    Nine records in ten are heartbeats, and this sets how soon `status` and `report` answer.
    """
    new = tuple.__new__
    return [
        new(Heartbeat, (new(Stamp, (seq, run, seconds * 1000 + odd_ms, powered_s, use_s)),) + body)  # noqa: RUF005
        for (seq, run, seconds, odd_ms, powered_s, use_s), body in zip(
            _HEARTBEAT_STAMP.iter_unpack(data), _HEARTBEAT_BODY.iter_unpack(data), strict=True
        )
    ]


def encode(event: Event) -> bytes:
    """The record that a stick would write for `event`."""
    values: list[object] = list(event[1:])
    if names := _CODES.get(type(event)):
        values[0] = names.index(str(values[0]))
    tail = values.pop() if isinstance(event, Boot | Crash | FailedCall | FaultStart) else b""
    at = event.at
    return records.pack(
        _KINDS[type(event)],
        at.seq,
        (at.run, *divmod(at.uptime_ms, 1000), at.powered_s, at.use_s),
        tuple(values),
        tail if isinstance(tail, bytes) else str(tail).encode(),
    )
