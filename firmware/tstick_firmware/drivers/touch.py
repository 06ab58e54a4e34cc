"""What the touch boards share: a slice of the stick's channels, and words to levels."""

from array import array

from tstick_firmware.drivers.chip import OVER_RANGE, STALE, Chip
from tstick_firmware.shared.native import TYPE_CHECKING, const, micropython, ptr8, ptr16

if TYPE_CHECKING:
    from collections.abc import Iterator

    from tstick_firmware.drivers.bus import Bus
    from tstick_firmware.shared.readings import Readings

_BOOT_POLLS = const(10)
_BOOT_POLL_MS = const(50)  # Bela allows a Trill 500 ms to restart

# Untouched and saturated channels repeat on a healthy board. This many in between do not.
_NOISY_CHANNELS = const(2)


class TouchBoard(Chip):
    """One board of a chain. It fills `count` channels of `readings.touch` from `first`."""

    role = "capsense"
    channels = 0  # the most that one board has
    full_scale = 0

    def __init__(self, bus: "Bus", address: int, unit: int, total: int, noise: int) -> None:
        super().__init__(bus, address)
        self.unit = unit
        self.first = unit * self.channels
        self.count = min(self.channels, total - self.first)
        self.just_powered = True
        self._noise = noise
        # More than 30 channels do not fit the bus at 200 Hz beside the IMU.
        if total > 30:
            self.period_ms = 10

    def clear(self, readings: "Readings") -> None:
        for channel in range(self.first, self.first + self.count):
            readings.touch[channel] = 0

    def _lay_out(self, high: int, low: int, noise: int, full: int, first: int) -> None:
        """Describe a frame for `unpack_levels`. `high` and `low` are its first word's bytes."""
        self._layout = array("H", (high, low, noise, full, first, first + self.count))
        self._raw = bytearray(min(high, low) + 2 * self.count)
        self._last = bytearray(len(self._raw))

    def _boot(self) -> "Iterator[int]":
        """A touch board is a microcontroller: silence soon after power-on is no fault."""
        polls = _BOOT_POLLS if self.just_powered else 0
        self.just_powered = False
        for _ in range(polls):
            try:
                self.bus.i2c.writeto(self.address, b"")
            except OSError:
                yield _BOOT_POLL_MS
            else:
                break
        if self.unit & 1:
            yield 5  # so that chained boards are read in alternate passes


def judge(partly_touched: int, repeated: bool) -> int:
    """What `read` returns on a board that has no frame counter, given `unpack_levels`' result."""
    if partly_touched < 0:
        return OVER_RANGE
    return STALE if repeated and partly_touched >= _NOISY_CHANNELS else 0


@micropython.viper
def unpack_levels(raw: ptr8, layout: ptr16, to: ptr16) -> int:
    """Write a frame's words, less the noise threshold, into `to`.

    Returns how many lie between untouched and `full`, or -1 if any is far over `full`. Such a
    word is written as untouched, so that a broken board plays no notes.
    """
    # `layout` is an array, because so many arguments would put each caller's frame on the heap.
    high = layout[0]
    to_low = layout[1] - high
    noise = layout[2]
    full = layout[3]
    channel = layout[4]
    end = layout[5]
    partly_touched = 0
    while channel < end:
        word = raw[high] << 8 | raw[high + to_low]
        if word <= noise:
            to[channel] = 0
        elif word < full:
            to[channel] = word - noise
            partly_touched += 1
        elif word <= 2 * full:
            to[channel] = full - noise
        else:
            to[channel] = 0
            partly_touched = -0x100  # further than the other channels can bring it back
        high += 2
        channel += 1
    return -1 if partly_touched < 0 else partly_touched
