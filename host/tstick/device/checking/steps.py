"""What the player is asked to do, and what the stick must sense for each to pass."""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean, median_low

from tstick.device.checking.live import Live
from tstick_firmware.detectors.fsr import SQUEEZE

_STILL_MS = 1500
_STILL_MG = 80
_STILL_MDPS = 8000
_STILL_FSR = 150


class Step:
    """One thing to do. `see` is given each reading until it returns True or time runs out."""

    name = ""
    prompt = ""
    needs: tuple[str, ...] = ()
    """A fault whose name starts so makes the step pointless."""
    waiting_for: frozenset[int] = frozenset()
    """The touch channels that have yet to answer."""

    def see(self, live: Live) -> bool:
        raise NotImplementedError

    def fault(self) -> tuple[str, tuple[int, ...]] | None:
        """If time ran out although the player did it: the symptom, and its channels."""
        raise NotImplementedError


class Rest(Step):
    """Also measures what the sensors read at rest."""

    name = "rest"
    prompt = "Lay the stick down, with nothing touching its strips"

    def __init__(self) -> None:
        self.still: Sequence[Live] = ()
        """The latest stretch in which it lay still."""
        self.stuck: frozenset[int] | None = None
        """The channels that were never off."""
        self._recent: list[Live] = []

    def see(self, live: Live) -> bool:
        self.stuck = live.touched if self.stuck is None else self.stuck & live.touched
        self._recent.append(live)
        if not _is_still(self._recent):
            self._recent = [live]
        if len(self._recent) < 5 or live.uptime_ms - self._recent[0].uptime_ms < _STILL_MS:
            return False
        self.still, self._recent = self._recent, []
        return not any(one.touched for one in self.still)

    def fault(self) -> tuple[str, tuple[int, ...]] | None:
        return ("touch_stuck", tuple(sorted(self.stuck))) if self.stuck and self.still else None

    def fsr_rest(self) -> int:
        return median_low(one.fsr for one in self.still)

    def gyro_bias_mdps(self) -> list[int]:
        return [round(fmean(one.gyro_mdps[axis] for one in self.still)) for axis in range(3)]


class Press(Step):
    name = "press"
    prompt = "Press the button once (twice would put the stick to sleep)"
    needs = ("button",)

    def __init__(self) -> None:
        self._before: int | None = None
        self._down = False

    def see(self, live: Live) -> bool:
        if self._before is None:
            self._before = live.presses
        self._down = live.pressed
        return live.presses > self._before and not live.pressed

    def fault(self) -> tuple[str, tuple[int, ...]]:
        return "button_stuck" if self._down else "button_dead", ()


class Squeeze(Step):
    name = "squeeze"
    prompt = "Squeeze the stick hard, then let go"
    needs = ("fsr_open", "fsr_short")

    def __init__(self) -> None:
        self._levels: set[int] = set()

    def see(self, live: Live) -> bool:
        self._levels.add(live.fsr)
        return max(self._levels) - live.fsr >= SQUEEZE

    def fault(self) -> tuple[str, tuple[int, ...]] | None:
        if max(self._levels) - min(self._levels) > _STILL_FSR:
            return None  # it works, and was squeezed too gently
        return "fsr_short" if min(self._levels) > 4095 - SQUEEZE else "fsr_open", ()


class Swipe(Step):
    name = "swipe"
    prompt = "Slide a finger slowly from end to end, until every channel has answered"
    needs = ("capsense", "bus")

    def __init__(self) -> None:
        self._patterns: set[frozenset[int]] = set()

    def see(self, live: Live) -> bool:
        if not self._patterns:
            self.waiting_for = frozenset(range(len(live.touch)))
        self._patterns.add(live.touched)
        self.waiting_for -= live.touched
        return not self.waiting_for and self.board_answers

    @property
    def board_answers(self) -> bool:
        return len(self._patterns) > 1

    def fault(self) -> tuple[str, tuple[int, ...]]:
        if self.board_answers:
            return "touch_dead", tuple(sorted(self.waiting_for))
        return "capsense_frozen", ()


class Shake(Step):
    name = "shake"
    prompt = "Shake the stick hard, minding the cable"
    needs = ("imu", "bus")

    def __init__(self) -> None:
        self._first: Live | None = None
        self._moved = False

    def see(self, live: Live) -> bool:
        self._first = self._first or live
        self._moved |= math.dist(live.accel_mg, self._first.accel_mg) > 2 * _STILL_MG
        return live.bursts > self._first.bursts

    def fault(self) -> tuple[str, tuple[int, ...]] | None:
        return None if self._moved else ("imu_frozen", ())


def _is_still(readings: Sequence[Live]) -> bool:
    def spread(values: Iterable[int]) -> int:
        ordered = sorted(values)
        return ordered[-1] - ordered[0]

    return spread(one.fsr for one in readings) <= _STILL_FSR and all(
        spread(one.accel_mg[axis] for one in readings) <= _STILL_MG
        and spread(one.gyro_mdps[axis] for one in readings) <= _STILL_MDPS
        for axis in range(3)
    )
