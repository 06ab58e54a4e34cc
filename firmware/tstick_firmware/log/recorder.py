"""The flight recorder: the last minutes of the raw signals, in 640 bytes, kept after a fault."""

from tstick_firmware.shared.native import TYPE_CHECKING, Any, const, micropython, ptr8, ptr32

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
    rows, accel, fill = bytearray(_FAST + 2 * _BLOCK), readings.accel_mg, _fill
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
        touch = faults.touched + 1 | readings.pressed << 7
        fill(rows, at, now, accel, readings.fsr, touch, readings.battery_mv)
        if now ^ before > 0x7F:
            fours = (fours + _ROW) % _BLOCK
            fill(rows, _FAST + fours, now, accel, readings.fsr, touch, readings.battery_mv)
            if now ^ before > 0x3FF:
                thirties = (thirties + _ROW) % _BLOCK
                first = _FAST + _BLOCK + thirties
                fill(rows, first, now, accel, readings.fsr, touch, readings.battery_mv)
            before = now
        at = (at + _ROW) % _FAST
        if unkept < _FAST:
            unkept += _ROW

        # What led up to the fault is written at once, in case the power is the next to go.
        if wanted > 0 and unkept >= _BLOCK:
            first = (at - unkept) % _FAST
            keep((now,), (rows[first:_FAST] + rows[:_BLOCK])[:_BLOCK])
            unkept -= _BLOCK
            wanted -= _BLOCK
        elif slow_wanted:
            slow_wanted -= 1
            first = _FAST + _BLOCK * slow_wanted
            keep((now,), rows[first : first + _BLOCK])


@micropython.viper
def _fill(rows: ptr8, at: int, now: int, accel: ptr32, fsr: int, touch: int, mv: int) -> int:
    """One row, as `records.SIGNALS_ROW`. In each byte, 0 stands for no reading."""
    rows[at] = now & 0xFF
    rows[at + 1] = now >> 8
    for axis in range(3):
        # A 64-bit interpreter loads the word unsigned, so the sign is taken from the low half.
        step = ((accel[axis] & 0xFFFF ^ 0x8000) - 0x8000 + 8224) >> 6
        step = 1 if step < 1 else 255 if step > 255 else step
        rows[at + 2 + axis] = step if accel[0] | accel[1] | accel[2] else 0
    rows[at + 5] = (fsr * 4065 >> 16) + 1
    rows[at + 6] = touch
    rows[at + 7] = (mv + 10) * 3277 >> 16 if mv < 5090 else 255
    return 0
