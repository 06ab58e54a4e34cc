"""The flight recorder: the last minutes of the raw signals, in 640 bytes, kept after a fault."""

from struct import pack_into

from tstick_firmware.shared import records
from tstick_firmware.shared.native import TYPE_CHECKING, Any, const

if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from tstick_firmware.detectors.faults import Faults
    from tstick_firmware.shared.clock import Clock
    from tstick_firmware.shared.readings import Readings

# Three rings of rows: one for each look, one every 4 s, and one every 33 s. Sizes are in bytes.
_ROW = const(8)
_BLOCK = const(128)  # what one record holds, and each slow ring
_FAST = const(384)
_GLITCH_MS = const(2000)
_PAST_A_MINUTE_MS = const(45_000)  # an older onset needs the slowest ring too


def recorder(
    readings: "Readings",
    faults: "Faults",
    clock: "Clock",
    keep: "Callable[[tuple, Any], object]",
    has_room: "Callable[[], bool]",
) -> "Generator[None, tuple | None, None]":
    """Send it each FAULT_START's body, and None after each look.

    A look gives `keep` the body and tail of at most one SIGNALS record, and allocates only then.
    A glitch of a kind that was recorded before is passed over unless `has_room()`.
    """
    rows, accel = bytearray(_FAST + 2 * _BLOCK), readings.accel_mg
    at = unkept = wanted = slow_wanted = recorded = before = fours = thirties = 0
    while True:
        started = yield
        if started:
            code, since_ms = started[0], started[3]
            if since_ms > _GLITCH_MS:
                slow_wanted = max(slow_wanted, 1 + (since_ms > _PAST_A_MINUTE_MS))
            elif recorded >> code & 1 and not has_room():
                continue
            recorded |= 1 << code
            wanted = unkept + _BLOCK
            continue

        now = clock.now_ms >> 5 & 0xFFFF
        x, y, z = accel[0], accel[1], accel[2]
        if x or y or z:
            x = 1 if x < -8128 else 255 if x > 8128 else x + 8224 >> 6
            y = 1 if y < -8128 else 255 if y > 8128 else y + 8224 >> 6
            z = 1 if z < -8128 else 255 if z > 8128 else z + 8224 >> 6
        battery = (readings.battery_mv + 10) // 20
        pack_into(
            records.SIGNALS_ROW,
            rows,
            at,
            now,
            x,
            y,
            z,
            readings.fsr * 254 // 4095 + 1,
            getattr(faults, "touched", -1) + 1 | (0x80 if readings.pressed else 0),
            battery if battery < 255 else 255,
        )
        if now ^ before > 0x7F:
            fours = (fours + _ROW) % _BLOCK
            if now ^ before > 0x3FF:
                thirties = (thirties + _ROW) % _BLOCK
                for x in range(_ROW):
                    rows[_FAST + _BLOCK + thirties + x] = rows[at + x]
            for x in range(_ROW):
                rows[_FAST + fours + x] = rows[at + x]
            before = now
        at = (at + _ROW) % _FAST
        if unkept < _FAST:
            unkept += _ROW

        # What led up to the fault is written at once, in case the power is the next to go.
        if wanted > 0 and unkept >= _BLOCK:
            x = (at - unkept) % _FAST
            keep((now,), (rows[x:_FAST] + rows[:_BLOCK])[:_BLOCK])
            unkept -= _BLOCK
            wanted -= _BLOCK
        elif slow_wanted:
            slow_wanted -= 1
            x = _FAST + _BLOCK * slow_wanted
            keep((now,), rows[x : x + _BLOCK])
