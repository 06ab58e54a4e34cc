"""A made-up player, who does what the guided check asks of a virtual stick."""

from tstick.device.checking.live import Live
from tstick.virtual.stick import VirtualStick

_GESTURES = {
    "press": ("press", 0.3),
    "squeeze": ("squeeze", 0.6),
    "swipe": ("brush", 1.5),
    "shake": ("shake", 1.0),
}
_PAUSE_MS = 900


class Hands:
    """Lays the stick down for the check, and repeats each gesture until its step ends."""

    def __init__(self, stick: VirtualStick) -> None:
        self._stick = stick
        self._step = ""
        self._again_ms = 0.0

    def __call__(self, step: str, live: Live) -> None:
        if step != self._step:
            self._step, self._again_ms = step, 0.0
            self._stick.set_activity("idle")
        if step in _GESTURES and live.uptime_ms >= self._again_ms:
            kind, seconds = _GESTURES[step]
            self._stick.perform(kind, seconds=seconds)
            self._again_ms = live.uptime_ms + 1000 * seconds + _PAUSE_MS
