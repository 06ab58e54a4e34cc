"""Checksums of a moment's readings, by which a capture is known to hold what the store does.

Each heartbeat of a listened log has one as its tail. They are stored, so how they are made must
not change. They outlast conversion between captures: they depend on no time, no bundling, and no
more than the six decimals that `oscdump` prints.
"""

import struct
import zlib
from collections import deque
from collections.abc import Iterator

from tstick.listen.osc import Signals

_NOISY = frozenset(
    {"raw/accl", "/raw/accl", "/rawaccel", "raw/fsr", "/raw/fsr", "/rawpressure", "battery/voltage"}
)
_READINGS = 8
_LEAST_VARIETY = 3


class Trail:
    """A stick's last few noisy readings."""

    def __init__(self) -> None:
        self._readings: deque[tuple[float, ...]] = deque(maxlen=_READINGS)

    def extend(self, signals: Signals) -> None:
        self._readings.extend(values for address, values in signals.items() if address in _NOISY)

    def marks_through(self, signals: Signals) -> Iterator[bytes]:
        """Extend, and give the mark after each reading: another capture may be bundled apart."""
        for address, values in signals.items():
            if address in _NOISY:
                self._readings.append(values)
                yield self.mark()

    def mark(self) -> bytes:
        """Four bytes, or none if the readings are too few or too alike to tell a moment by."""
        if len(self._readings) < _READINGS or len(set(self._readings)) < _LEAST_VARIETY:
            return b""
        text = " ".join(f"{value:.6f}" for values in self._readings for value in values)
        return struct.pack("<I", zlib.crc32(text.encode()))
