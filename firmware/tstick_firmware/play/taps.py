"""Single, double and triple taps, timed as in the stock firmware."""

from tstick_firmware.shared.native import const

_BOUNCE_MS = const(15)
_SERIES_GAP_MS = const(200)
_HOLD_MS = const(5000)


class Taps:
    """`count` is the taps so far in a series. `finished` is its total, in the pass that ends it.

    While `idle`, a step with the button up changes nothing and may be left out.
    """

    def __init__(self) -> None:
        self.cancel()

    def cancel(self) -> None:
        """Forget the series, and any press under way: at boot, that is the one that woke us."""
        self.count = 0
        self.finished = 0
        self.idle = False
        self._pressed = True
        self._steady_ms = _HOLD_MS
        self._differing_ms = 0

    def step(self, pressed: bool, elapsed_ms: int) -> None:
        """Follow the raw level of the button."""
        self.finished = 0
        self.idle = False
        if pressed != self._pressed:
            self._differing_ms += elapsed_ms
            if self._differing_ms >= _BOUNCE_MS:
                if not pressed:
                    self.count = self.count + 1 if self._steady_ms < _HOLD_MS else 0
                self._pressed = pressed
                self._steady_ms = self._differing_ms = 0
            return

        self._differing_ms = 0
        if self._steady_ms < _HOLD_MS:
            self._steady_ms += elapsed_ms
            if not pressed and self._steady_ms > _SERIES_GAP_MS:
                self.finished = self.count
                self.count = 0
                self._steady_ms = _HOLD_MS
        else:
            self.idle = not pressed
