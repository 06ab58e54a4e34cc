"""Touch channels that stay on or never come on, told apart from how hands hold a tube."""

from array import array

from tstick_firmware.shared.native import TYPE_CHECKING, const, micropython, ptr16, ptr32, resumable
from tstick_firmware.shared.records import HANDLED, SUSPECTED

if TYPE_CHECKING:
    from collections.abc import Generator

    from tstick_firmware.detectors.faults import Faults
    from tstick_firmware.shared.readings import Readings

# Each channel's fields in the state array. Two spare channels at each end save bounds checks.
_ON = const(0)
_CHANGED_S = const(1)  # uptime
_PLAYED_MS = const(2)  # how long the strip has been played since then
_BELOW = const(3)  # touches since then on the two channels below
_ABOVE = const(4)
_FIELDS = const(5)
_SPARE = const(10)

# What a scan finds, above the number of channels that are on.
_COUNT = const(0xFF)
_CHANGED = const(0x100)
_DOUBTFUL = const(0x200)

_LIVELY_MS = const(3000)
_MAX_CREDIT_MS = const(5000)  # one look cannot speak for longer
_MAX_COUNT = const(100_000_000)
_FINGER_CHANNELS = const(3)  # a hand that holds the tube covers more
_HAND_PATIENCE = const(5)
_DEAD_MS = const(120_000)
_DEAD_NEAR_TOUCHES = const(24)
_NUMB_MS = const(60_000)
_NUMB_SQUEEZES = const(8)
_JUDGE_MS = const(500)


class TouchDetector:
    """Only playing is proof. A grip is no evidence, and a stick that was put down gives a hint.

    `look(elapsed_ms)` is True if a channel came on or went off.
    """

    def __init__(self, faults: "Faults", readings: "Readings", stuck_s: int) -> None:
        self.touched = 0  # how many channels are on
        self.played_ms = 0  # how much of the time since the last look the strip was being played
        self.untouched = False  # no hand is on the tube, as far as a working board can tell
        self.squeezed = False  # set by whoever sees that the FSR has just been pressed
        self._faults = faults
        self._readings = readings
        self._stuck_ms = 1000 * stuck_s
        self._state = array("i", [0] * (_FIELDS * len(readings.touch) + 2 * _SPARE))
        self._rested_s = 0  # when it was last found put down with channels on
        self.look = resumable(self._looks(faults, readings, self._state))

    def skip(self) -> None:
        """In place of a look, while a board is not working."""
        self.played_ms = 0
        self.untouched = False

    def _looks(
        self, faults: "Faults", readings: "Readings", state: array
    ) -> "Generator[bool, int, None]":
        clock, stuck_ms = faults.clock, self._stuck_ms
        limits = array("i", (len(readings.touch), readings.touch_full_scale >> 5, stuck_ms))
        still_ms = _LIVELY_MS
        squeezes = judge_in_ms = 0
        changed = doubtful = numb = resting = scanned = False
        while True:
            elapsed_ms = yield changed
            credit_ms = 0
            if still_ms < _LIVELY_MS:
                credit_ms = elapsed_ms if elapsed_ms < _MAX_CREDIT_MS else _MAX_CREDIT_MS
            found = _scan(state, _SPARE, readings.touch, limits, credit_ms, clock.uptime_s)
            self.touched = touched = found & _COUNT
            self.untouched = not touched
            self.played_ms = credit_ms
            if not scanned:
                scanned = True
                continue  # what is on at boot may be stuck, so it shows no handling
            if found & _DOUBTFUL or doubtful:
                judge_in_ms -= elapsed_ms
                if judge_in_ms <= 0:
                    judge_in_ms = _JUDGE_MS
                    doubtful = self._judge_stuck() or found & _DOUBTFUL != 0
                    self._judge_dead()
            changed = found & _CHANGED != 0
            if changed:
                still_ms = squeezes = 0
                resting = False
                if numb:
                    numb = False
                    faults.end("capsense_frozen", 0, 0)
                continue
            if still_ms < _MAX_COUNT:
                still_ms += elapsed_ms
            if touched and not resting and still_ms >= stuck_ms and not faults.flags & HANDLED:
                resting = doubtful = True
                self._rested_s = clock.uptime_s
            # A board with no frame counter can freeze unseen, but a squeeze needs a hand on it.
            if self.squeezed and touched < _FINGER_CHANNELS:
                if not squeezes:
                    still_ms = _LIVELY_MS  # the time that it lay unplayed is no evidence
                squeezes += 1
                if squeezes >= _NUMB_SQUEEZES and still_ms >= _NUMB_MS and not numb:
                    numb = True
                    self._begin("capsense_frozen", SUSPECTED, still_ms, b"")

    def _judge_stuck(self) -> bool:
        state = self._state
        channels = None
        doubt = SUSPECTED
        first = 0
        for end in range(len(self._readings.touch) + 1):
            at = _SPARE + _FIELDS * end
            rested = state[at + _CHANGED_S] < self._rested_s
            if state[at + _ON] and (rested or state[at + _PLAYED_MS] >= self._stuck_ms):
                continue
            if end > first:
                narrow = end - first <= _FINGER_CHANNELS
                held_ms = state[_SPARE + _FIELDS * first + _PLAYED_MS]
                if narrow or held_ms >= _HAND_PATIENCE * self._stuck_ms:
                    channels = (channels or b"") + bytes(range(first, end))
                    doubt = 0 if narrow and held_ms >= self._stuck_ms else doubt
            first = end + 1
        self._report("touch_stuck", doubt, channels)
        return channels is not None

    def _judge_dead(self) -> None:
        state = self._state
        channels = None
        for channel in range(len(self._readings.touch)):
            at = _SPARE + _FIELDS * channel
            near = min(state[at + _BELOW], state[at + _ABOVE])
            missed = near >= _DEAD_NEAR_TOUCHES and state[at + _PLAYED_MS] >= _DEAD_MS
            if missed and not state[at + _ON]:
                channels = (channels or b"") + bytes((channel,))
        self._report("touch_dead", SUSPECTED, channels)

    def _report(self, name: str, doubt: int, channels: "bytes | None") -> None:
        if channels is None:
            self._faults.end(name, 0, 0)
            return
        changed_s = min(self._state[_SPARE + _FIELDS * one + _CHANGED_S] for one in channels)
        self._begin(name, doubt, 1000 * (self._faults.clock.uptime_s - changed_s), channels)

    def _begin(self, name: str, doubt: int, ago_ms: int, channels: bytes) -> None:
        self._faults.begin(name, 0, self._faults.flags | doubt, ago_ms, 0, channels)


@micropython.viper
def _scan(state: ptr32, at: int, level: ptr16, limit: ptr32, credit_ms: int, now_s: int) -> int:
    """`at` is the first channel's place. Viper keeps its first three names in registers."""
    on_level = limit[1]
    stuck_ms = limit[2]
    found = 0
    channel = 0
    while limit[0] - channel:
        on = state[at]
        # On above a threshold and off only at 0, so that a level at the threshold is not playing.
        now = level[channel]
        if (on and not now) or (now and not on and now > on_level):
            on = 1 - on
            found |= _CHANGED
            state[at] = on
            state[at + _CHANGED_S] = now_s
            state[at + _PLAYED_MS] = 0
            state[at + _BELOW] = 0
            state[at + _ABOVE] = 0
            distance = 2 * _FIELDS if on else 0
            while distance:
                if state[at + distance + _BELOW] < _MAX_COUNT:
                    state[at + distance + _BELOW] += 1
                if state[at - distance + _ABOVE] < _MAX_COUNT:
                    state[at - distance + _ABOVE] += 1
                distance -= _FIELDS
        else:
            played_ms = state[at + _PLAYED_MS]
            if played_ms < _MAX_COUNT:
                played_ms += credit_ms
                state[at + _PLAYED_MS] = played_ms
            if on:
                if played_ms >= stuck_ms:
                    found |= _DOUBTFUL
            elif played_ms >= _DEAD_MS and state[at + _BELOW] >= _DEAD_NEAR_TOUCHES:  # noqa: SIM102
                if state[at + _ABOVE] >= _DEAD_NEAR_TOUCHES:
                    found |= _DOUBTFUL
        found += on
        at += _FIELDS
        channel += 1
    return found
