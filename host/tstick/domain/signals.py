"""The flight recorder's records as typed values. docs/records.md defines their bytes."""

from collections.abc import Iterable
from struct import Struct
from typing import NamedTuple

from tstick_firmware.shared import records

_HEAD = Struct(records.ENVELOPE + records.STAMP[1:] + records.BODIES[records.SIGNALS][1:])
_ROW = Struct(records.SIGNALS_ROW)
_READABLE = bytes((records.VERSION, records.SIGNALS))
_TICK_MS = 32
_STEP_G = 0.064
_FSR_STEP = 4095 / 254
_STEP_V = 0.02
_PRESSED = 0x80


class Sample(NamedTuple):
    """One moment's readings. Each is None if its sensor gave nothing that could be believed."""

    uptime_ms: int
    x_g: float | None
    y_g: float | None
    z_g: float | None
    squeeze: int | None
    strips_touched: int | None
    button: int
    battery_v: float | None


def recorded_runs(signal_records: Iterable[bytes]) -> list[int]:
    """The numbers of the runs of which one log's recorder kept anything."""
    return sorted({_run_of(raw) for raw in signal_records})


def _run_of(raw: bytes) -> int:
    return int.from_bytes(raw[records.ENVELOPE_BYTES : records.ENVELOPE_BYTES + 4], "little")


def samples_of(signal_records: Iterable[bytes], run: int) -> list[Sample]:
    """All that one log's recorder kept of a run, in order, and each moment once."""
    found: dict[tuple[int, bytes], Sample] = {}
    for raw in signal_records:
        rows = raw[_HEAD.size : -records.CRC_BYTES]
        if _run_of(raw) != run or raw[1:3] != _READABLE or not rows or len(rows) % _ROW.size:
            continue
        *_, seconds, odd_ms, _, _, now = _HEAD.unpack_from(raw)
        for at in range(0, len(rows), _ROW.size):
            if any(row := rows[at : at + _ROW.size]):  # the rest were never filled
                sample = _sample(row, 1000 * seconds + odd_ms, now)
                # Two records date the same row up to a tick apart.
                second = sample.uptime_ms // 1000
                if not any((near, row) in found for near in (second - 1, second, second + 1)):
                    found[second, row] = sample
    return sorted(found.values(), key=lambda sample: sample.uptime_ms)


def _sample(row: bytes, uptime_ms: int, now: int) -> Sample:
    then, x, y, z, squeeze, touch, battery = _ROW.unpack(row)
    x_g, y_g, z_g = (round((axis - 128) * _STEP_G, 3) if axis else None for axis in (x, y, z))
    strips = touch & ~_PRESSED
    return Sample(
        max(0, uptime_ms - _TICK_MS * ((now - then) & 0xFFFF)),
        x_g,
        y_g,
        z_g,
        round((squeeze - 1) * _FSR_STEP) if squeeze else None,
        strips - 1 if strips else None,
        int(bool(touch & _PRESSED)),
        round(battery * _STEP_V, 2) if battery else None,
    )
