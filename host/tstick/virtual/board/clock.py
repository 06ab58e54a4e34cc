"""The fake `time` module, with the ESP32's ticks, which wrap at 2^30."""

from .hints import Callable
from .world import World

_PERIOD = 1 << 30
_MASK = _PERIOD - 1
_HALF = _PERIOD // 2


class Clock:
    """Reads the world's time. Sleeping hands control to the simulation."""

    def __init__(self, world: World, sleep_us: "Callable[[int], None]") -> None:
        self._world = world
        self._zero_us = 0
        self.sleep_us = sleep_us

    def restart(self, wrap_after_us: int = 0) -> None:
        """Count from boot, or from where `ticks_ms` wraps after this delay and not in 12 days."""
        self._zero_us = self._world.now_us + wrap_after_us

    def ticks_ms(self) -> int:
        return (self._world.now_us - self._zero_us) // 1000 & _MASK

    def ticks_us(self) -> int:
        return (self._world.now_us - self._zero_us) & _MASK

    def ticks_add(self, ticks: int, delta: int) -> int:
        if not -_HALF < delta < _HALF:
            raise OverflowError("ticks interval overflow")
        return (ticks + delta) & _MASK

    def ticks_diff(self, end: int, start: int) -> int:
        return ((end - start + _HALF) & _MASK) - _HALF

    def sleep(self, seconds: float) -> None:
        self.sleep_us(int(seconds * 1e6))

    def sleep_ms(self, milliseconds: int) -> None:
        self.sleep_us(milliseconds * 1000)
