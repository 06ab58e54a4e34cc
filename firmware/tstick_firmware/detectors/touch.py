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
_BELOW = const(3)  # touches since then on the two channels below; while on, the further one
_ABOVE = const(4)
_FIELDS = const(5)
_SPARE = const(10)

# What a scan finds, above the number of channels that are on.
_COUNT = const(0xFF)
_CHANGED = const(0x100)
_MAY_BE_STUCK = const(0x200)
_MAY_BE_DEAD = const(0x400)
_DOUBTS = const(_MAY_BE_STUCK | _MAY_BE_DEAD)

_LIVELY_MS = const(3000)
_MAX_CREDIT_MS = const(5000)  # one look cannot speak for longer
_MAX_COUNT = const(100_000_000)
_FINGER_CHANNELS = const(3)  # a hand that holds the tube covers more
_CROSSINGS = const(12)
_CARRIED_S = const(30)
_SWEPT_S = const(60)
_SWEPT_CHANNELS = const(12)
_DEAD_MS = const(120_000)
_DOUBT_NEAR_TOUCHES = const(16)
_DEAD_NEAR_TOUCHES = const(24)
_NUMB_SQUEEZES = const(8)
_JUDGE_MS = const(1000)


class TouchDetector:
    """A channel is stuck only if it stays on for longer than a finger, and further than a stand.

    `look(elapsed_ms)` is True if a channel came on or went off.
    """

    def __init__(self, faults: "Faults", readings: "Readings", stuck_s: int) -> None:
        self.moves = 0  # looks at which a channel had come on or gone off
        self.played_ms = 0  # how much of the time since the last look the strip was being played
        self.boot_s = 0  # -1 if the first look comes at some time other than a boot
        self.squeezed = False  # set by whoever sees that the FSR has just been pressed
        self._faults = faults
        self._readings = readings
        self._stuck_ms = 1000 * stuck_s
        self._state = array("i", [0] * (_FIELDS * len(readings.touch) + 2 * _SPARE))
        # Channels that have been on since before these uptimes:
        self._rested_s = 0  # stayed on while the stick was put down
        self._carried_s = 0  # stayed on while it was moved about
        self._accused_s = 0  # are in the log
        self.look = resumable(self._looks(faults, readings, self._state))

    def skip(self) -> None:
        """In place of a look, while a board is not working."""
        self.played_ms = 0
        self._faults.touched = -1

    def is_swept(self) -> bool:
        """Whether fingers have lately gone along the strips, as nothing in a bag does."""
        from_s, count, last = max(0, self._faults.clock.uptime_s - _SWEPT_S), 0, 0
        for channel in range(len(self._readings.touch)):
            if self._state[_SPARE + _FIELDS * channel + _CHANGED_S] > from_s:
                # A sweep may pass over channels that are stuck or dead.
                count = count + 1 if channel - last <= _FINGER_CHANNELS + 1 else 1
                last = channel
                if count >= _SWEPT_CHANNELS:
                    return True
        return False

    def _looks(
        self, faults: "Faults", readings: "Readings", state: array
    ) -> "Generator[bool, int, None]":
        clock, levels, hand_ms = faults.clock, readings.touch, 11 * self._stuck_ms // 2
        limits = array("i", (len(levels), readings.touch_full_scale >> 5, self._stuck_ms))
        still_ms = _LIVELY_MS
        squeezes = judge_in_ms = moves = logged = 0
        changed = numb = resting = scanned = False
        while True:
            elapsed_ms = yield changed
            credit_ms = 0
            if still_ms < _LIVELY_MS:
                credit_ms = elapsed_ms if elapsed_ms < _MAX_CREDIT_MS else _MAX_CREDIT_MS
            found = _scan(state, _SPARE, levels, limits, credit_ms, scanned and clock.uptime_s)
            faults.touched = touched = found & _COUNT
            self.played_ms = credit_ms
            if not scanned:
                scanned = True
                continue  # what is on at boot may be stuck, so it shows no handling
            if found & _DOUBTS or logged:
                judge_in_ms -= elapsed_ms
                if judge_in_ms <= 0:
                    judge_in_ms = _JUDGE_MS
                    logged = self._judge(found | logged, logged, hand_ms)
            changed = found & _CHANGED != 0
            if changed:
                self.moves = moves = moves + 1 if moves < _MAX_COUNT else moves
                still_ms = squeezes = 0
                resting = False
                if numb:
                    numb = False
                    faults.end("capsense_frozen", 0, 0)
                continue
            if still_ms < _MAX_COUNT:
                still_ms += elapsed_ms
            # A board takes a hand that is there at boot for its baseline.
            rest_ms = hand_ms if moves or self.boot_s else self._stuck_ms
            if touched and not resting and still_ms >= rest_ms and not faults.flags & HANDLED:
                resting, logged = True, logged | _MAY_BE_STUCK
                self._rested_s = clock.uptime_s
            # A board with no frame counter can freeze unseen, but a squeeze needs a hand on it.
            # Strips that have felt nothing since boot may be in gloved hands.
            if self.squeezed and touched < _FINGER_CHANNELS and (touched or moves):
                if not squeezes:
                    still_ms = _LIVELY_MS  # the time that it lay unplayed is no evidence
                squeezes += 1
                if squeezes >= _NUMB_SQUEEZES and still_ms >= hand_ms and not numb:
                    numb = True
                    faults.begin("capsense_frozen", 0, faults.flags | SUSPECTED, still_ms)

    def _judge(self, doubts: int, logged: int, hand_ms: int) -> int:
        """The doubts that are now in the log. A resting hand is judged too: allocate nothing."""
        stuck = doubts & _MAY_BE_STUCK and self._judge_stuck(hand_ms)
        dead = doubts & _MAY_BE_DEAD and self._judge_dead()
        if logged & _MAY_BE_STUCK and not stuck:
            self._faults.end("touch_stuck", 0, 0)
        if logged & _MAY_BE_DEAD and not dead:
            self._faults.end("touch_dead", 0, 0)
        return (_MAY_BE_STUCK if stuck else 0) | (_MAY_BE_DEAD if dead else 0)

    def _judge_stuck(self, hand_ms: int) -> bool:
        state, now_s = self._state, self._faults.clock.uptime_s
        if now_s - self._faults.lay_s > _CARRIED_S:
            self._carried_s = now_s - _CARRIED_S
        channels = b""
        doubt = SUSPECTED
        first = accused_s = 0
        for end in range(len(self._readings.touch) + 1):
            at = _SPARE + _FIELDS * end
            if state[at + _ON] and (
                state[at + _PLAYED_MS] >= self._stuck_ms or state[at + _CHANGED_S] < self._rested_s
            ):
                continue
            if end > first:
                low = _SPARE + _FIELDS * first
                since_s, played_ms = state[low + _CHANGED_S], state[low + _PLAYED_MS]
                narrow = end - first <= _FINGER_CHANNELS and not state[low - _FIELDS] | state[at]
                # A finger that rests there is in the way of one that brushes past.
                crossings = min(state[low + _BELOW], state[at - _FIELDS + _ABOVE])
                crossed = narrow and crossings >= _CROSSINGS and played_ms >= self._stuck_ms
                long = played_ms >= hand_ms or (narrow and since_s < self._rested_s)
                if crossed or long or since_s < self._accused_s:
                    channels += bytes(range(first, end))
                    accused_s = max(accused_s, since_s + 1)
                if crossed and since_s < self._carried_s and (long or since_s <= self.boot_s):
                    doubt = 0
            first = end + 1
        self._accused_s = accused_s
        return self._report("touch_stuck", doubt, channels)

    def _judge_dead(self) -> bool:
        state, swept = self._state, self.is_swept()
        channels = b""
        for channel in range(len(self._readings.touch)):
            at = _SPARE + _FIELDS * channel
            near = min(state[at + _BELOW], state[at + _ABOVE])
            if state[at + _ON] or near < _DOUBT_NEAR_TOUCHES or state[at + _PLAYED_MS] < _DEAD_MS:
                continue
            if near >= _DEAD_NEAR_TOUCHES and (swept or near >= _MAX_COUNT):
                state[at + _BELOW] = state[at + _ABOVE] = _MAX_COUNT  # until it comes on
                channels += bytes((channel,))
            elif not swept:  # it may be the gap between two resting fingers
                state[at + _BELOW] = state[at + _ABOVE] = 0
        return self._report("touch_dead", SUSPECTED, channels)

    def _report(self, name: str, doubt: int, channels: bytes) -> bool:
        if not channels:
            return False
        faults, ago_s = self._faults, 0
        for one in channels:
            changed_s = self._state[_SPARE + _FIELDS * one + _CHANGED_S]
            ago_s = max(ago_s, faults.clock.uptime_s - changed_s)
        faults.begin(name, 0, faults.flags | doubt, 1000 * ago_s, 0, channels)
        return True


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
                # A resting finger's own edge comes and goes, so a channel that is on ignores it.
                up = at + distance
                if state[up + _BELOW] < _MAX_COUNT and distance > _FIELDS * state[up]:
                    state[up + _BELOW] += 1
                down = at - distance
                if state[down + _ABOVE] < _MAX_COUNT and distance > _FIELDS * state[down]:
                    state[down + _ABOVE] += 1
                distance -= _FIELDS
        else:
            played_ms = state[at + _PLAYED_MS]
            if played_ms < _MAX_COUNT:
                played_ms += credit_ms
                state[at + _PLAYED_MS] = played_ms
            if on:
                if played_ms >= stuck_ms:
                    found |= _MAY_BE_STUCK
            elif played_ms >= _DEAD_MS and state[at + _BELOW] >= _DOUBT_NEAR_TOUCHES:  # noqa: SIM102
                if state[at + _ABOVE] >= _DOUBT_NEAR_TOUCHES:
                    found |= _MAY_BE_DEAD
        found += on
        at += _FIELDS
        channel += 1
    return found
