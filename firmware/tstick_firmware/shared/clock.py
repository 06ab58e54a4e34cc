"""Stick time: the run, its uptime, and the log's running totals."""

from tstick_firmware.shared.native import Any, const

TICKS_MASK = const(0x3FFFFFFF)  # the ESP32's ticks wrap here, which is also its largest small int


class Clock:
    """Its owner keeps `now_ms` at the ticks. That is one store a pass; `settle` does the rest."""

    def __init__(self, now_ms: "Any" = 0, run: int = 1, powered_s: int = 0, use_s: int = 0) -> None:
        self.now_ms = now_ms
        self.run = run
        self.uptime_s = 0
        self.use_s = use_s
        self._powered_before_s = powered_s
        self._settled_ms = now_ms
        self._odd_ms = 0

    def since(self, then_ms: int) -> int:
        """Milliseconds since an earlier `now_ms`, up to 12 days ago."""
        return (self.now_ms - then_ms) & TICKS_MASK

    def settle(self, in_use: bool) -> int:
        """Add the time since the last call to the totals, and return it."""
        now_ms = self.now_ms
        elapsed_ms = (now_ms - self._settled_ms) & TICKS_MASK
        self._settled_ms = now_ms
        odd_ms = self._odd_ms + elapsed_ms
        if odd_ms >= 1000:
            self.uptime_s += odd_ms // 1000
            if in_use:
                self.use_s += odd_ms // 1000
            odd_ms %= 1000
        self._odd_ms = odd_ms
        return elapsed_ms

    def uptime_ms(self) -> int:
        """Not for a healthy pass: after 12 days this allocates."""
        return 1000 * self.uptime_s + self._odd_ms + self.since(self._settled_ms)

    def stamp(self) -> tuple:
        """This moment, as `records.STAMP`."""
        seconds, odd_ms = divmod(self.uptime_ms(), 1000)
        return self.run, seconds, odd_ms, self._powered_before_s + seconds, self.use_s
