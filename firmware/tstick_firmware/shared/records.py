"""The log record: one definition, used by the stick to write and by the host to read.

Every version keeps the same envelope (size, version, kind and sequence number first, CRC-32
last), so a host can store a record that it is too old to read. docs/records.md has the meanings.
"""

import struct
from binascii import crc32

VERSION = 1

ENVELOPE = "<BBBI"  # size, version, kind, seq
STAMP = "<IIHII"  # run, uptime_s, uptime's odd ms, powered_s and use_s since the log was made
ENVELOPE_BYTES = 7
BODY_OFFSET = 25
CRC_BYTES = 4
MAX_BYTES = 160

BOOT = 1
HEARTBEAT = 2
FAULT_START = 3
FAULT_END = 4
FLAPPING = 5
BATTERY = 6
CRASH = 7
HEARD = 8
FAILED_CALL = 9
SIGNALS = 10

# Any bytes between a body and the CRC are the record's tail.
BODIES = {
    # ending, reset_cause, reset_code, flags, last_battery_percent; tail: "board firmware-version"
    BOOT: "<BBBBB",
    # shakes, jabs, presses and failed_sends since boot; peak_mg, loop_hz and longest_stall_ms
    # since the last heartbeat; battery_mv, battery_percent, flags
    HEARTBEAT: "<IIIIHHHHBB",
    # fault, unit, flags, since_ms, reading; tail: one byte for each touch channel concerned
    FAULT_START: "<BBBIi",
    # fault, unit, flags, duration_ms
    FAULT_END: "<BBBI",
    # fault, unit, occurrences, moving_occurrences, longest_ms, total_ms
    FLAPPING: "<BBHHII",
    # voltage_mv, percent, current_ma, full_mah, design_mah, centicycles, temperature_c, sag_mv
    BATTERY: "<HBhHHHbH",
    # tail: "ExceptionType file:line"
    CRASH: "<",
    # log_id, run, uptime_s of the stick's own log; only `tstick listen` writes this
    HEARD: "<8sII",
    # tail: "service ExceptionType what ESP-IDF said"
    FAILED_CALL: "<",
    # the recorder's time now; tail: rows of SIGNALS_ROW
    SIGNALS: "<H",
}

# SIGNALS records lie beside the log, and are numbered from here, so no older host asks for them.
SIGNALS_FROM = 0x20000000
# time, acceleration x, y and z, squeeze, touch and button, battery
SIGNALS_ROW = "<H6B"

# A code is a position in its tuple, and is on flash in the field: only ever append.
ENDINGS = (
    "none",
    "sleep",
    "switch_off",
    "flat_battery",
    "brown_out",
    "power_loss",
    "watchdog",
    "crash",
    "reset",
    "unknown",
)
FAULTS = (
    "imu_absent",
    "imu_frozen",
    "imu_range",
    "imu_reset",
    "magnetometer_absent",
    "capsense_absent",
    "capsense_frozen",
    "capsense_range",
    "capsense_reset",
    "touch_stuck",
    "touch_dead",
    "fsr_open",
    "fsr_short",
    "fsr_drift",
    "button_stuck",
    "button_chatter",
    "button_dead",
    "bus_down",
    "gauge_absent",
    "battery_missing",
    "battery_failed",
    "battery_sag",
    "battery_worn",
    "battery_hot",
    "loop_slow",
)

# Flags. In a boot record, HANDLED, MOVING and CHARGING describe the end of the run before.
HANDLED = 0x01  # touched or moved in the last five minutes
MOVING = 0x02  # being shaken or jabbed
CHARGING = 0x04
SUSPECTED = 0x08  # the stick can only guess at this fault
SAFE_MODE = 0x10
SLEEPING = 0x20  # in a run's last heartbeat: it ends by a double tap
RESETTING = 0x40  # in a run's last heartbeat: it ends because a host asked

UNKNOWN_PERCENT = 255
UNKNOWN_TEMPERATURE = -128


def pack(kind: int, seq: int, stamp: tuple, body: tuple, tail: bytes = b"") -> bytes:
    """Build a whole record. A tail too long for MAX_BYTES is cut short."""
    content = struct.pack(STAMP, *stamp) + struct.pack(BODIES[kind], *body) + tail
    content = content[: MAX_BYTES - ENVELOPE_BYTES - CRC_BYTES]
    size = ENVELOPE_BYTES + len(content) + CRC_BYTES
    record = struct.pack(ENVELOPE, size, VERSION, kind, seq) + content
    return record + struct.pack("<I", crc32(record))


def size_at(data: bytes, offset: int = 0) -> int:
    """The size of the intact record at `offset`, or 0 if none starts there."""
    if offset >= len(data):
        return 0
    size = data[offset]
    if size < ENVELOPE_BYTES + CRC_BYTES or offset + size > len(data):
        return 0
    end = offset + size - CRC_BYTES
    intact = crc32(memoryview(data)[offset:end]) == struct.unpack_from("<I", data, end)[0]
    return size if intact else 0


def seq_at(data: bytes, offset: int = 0) -> int:
    """The sequence number of the record at `offset`."""
    return struct.unpack_from(ENVELOPE, data, offset)[3]


def is_routine(record: bytes) -> bool:
    """Whether a later record of the same kind carries this one's totals."""
    return record[1] == VERSION and record[2] in (HEARTBEAT, BATTERY)
