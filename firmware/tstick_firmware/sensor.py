"""Keeps one I2C chip working: start it, read it, and on trouble back off and start it again."""

from tstick_firmware.clock import TICKS_MASK
from tstick_firmware.detectors.chip import ChipDetector
from tstick_firmware.detectors.monitor import LOOK_MS
from tstick_firmware.drivers.chip import OVER_RANGE, STALE
from tstick_firmware.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from tstick_firmware.detectors.faults import Faults
    from tstick_firmware.drivers.chip import Chip
    from tstick_firmware.readings import Readings

_LOOKS_BETWEEN_CHECKS = const(3)
_FIRST_RESTART_MS = const(2500)
_LAST_RESTART_MS = const(60_000)


def retry_ms(failing_ms: int) -> int:
    """Often while a fault may yet be a glitch, so that its length is known; then once a second."""
    return 20 if failing_ms < 3000 else min(1000, failing_ms >> 4)


class Sensor:
    """Each `take_turn()` does a little, and returns the milliseconds until the next is due.

    `is_excused()` is asked at each error, and says whether the bus is to blame.
    """

    def __init__(
        self, chip: "Chip", readings: "Readings", faults: "Faults", is_excused: "Callable[[], bool]"
    ) -> None:
        self.chip = chip
        self.parent: "Sensor | None" = None
        self.working = False  # its readings can be believed
        self.wait_ms = 0
        self.take_turn = self._live().__next__
        self._readings = readings
        self._faults = faults
        self._is_excused = is_excused
        self._detector = ChipDetector(faults, chip.role, chip.unit)
        self._started = self._bad_data = False
        self._worked_ms = faults.clock.now_ms
        self._restart_ms = _FIRST_RESTART_MS

    def failing_ms(self) -> int:
        """How long it has not been working."""
        return 0 if self.working else self._faults.clock.since(self._worked_ms)

    def rest(self) -> None:
        """Stop believing it, so that it holds no note."""
        if self.working:
            self.working = False
            self._worked_ms = self._faults.clock.now_ms
        self.chip.clear(self._readings)

    def restart(self) -> None:
        """Start it afresh, as after its power was cut."""
        self.rest()
        self._started = False
        self.wait_ms = 0
        self.take_turn = self._live().__next__

    def _live(self) -> "Iterator[int]":
        chip, clock, absent = self.chip, self._faults.clock, self._detector.absent
        while True:
            while self.parent is not None and not self.parent.working:
                yield LOOK_MS
            tried_ms = clock.now_ms
            serving = False
            try:
                # A chip that kept its power through a dropout needs no restart.
                if not (self._started and chip.configured()):
                    self._started = False
                    yield from chip.start()
                    self._started = True
                # Garbage can look like a reset. If a restart did not cure it, another will not.
                checkable = chip.configured()
                absent.observe(False, 0, clock.since(tried_ms))
                serving = True
                yield from self._serve(checkable)
                self._started = False
                self.rest()
            except OSError as error:
                self.rest()
                if not self._is_excused() and not self._is_cut_off():
                    absent.observe(True, error.errno or 0, 0 if serving else clock.since(tried_ms))
            yield retry_ms(self.failing_ms())

    def _serve(self, checkable: bool) -> "Iterator[int]":
        """Read until the chip needs a restart. This loop is most of a healthy pass."""
        chip, readings, clock = self.chip, self._readings, self._faults.clock
        read = chip.read
        period_ms = chip.period_ms - 1  # or a pass that is 1 ms early would make it wait another
        looked_ms = served_ms = clock.now_ms
        looks = 0
        verdict = STALE | OVER_RANGE
        bad_data = self._bad_data
        self.working = not bad_data
        while True:
            verdict &= read(readings)
            window_ms = (clock.now_ms - looked_ms) & TICKS_MASK
            if window_ms >= LOOK_MS:
                looks = (looks + 1) % _LOOKS_BETWEEN_CHECKS
                # A chip that has reset also looks frozen or out of range.
                if checkable and (verdict or not looks) and not chip.configured():
                    if chip.role in ("imu", "capsense") and not bad_data:
                        self._faults.note(chip.role + "_reset", chip.unit)
                    return
                bad_data = self._judge(verdict, window_ms)
                if not bad_data:
                    served_ms = clock.now_ms
                elif clock.since(served_ms) > self._restart_ms:
                    self._restart_ms = min(_LAST_RESTART_MS, 2 * self._restart_ms)
                    return
                looked_ms = clock.now_ms
                verdict = STALE | OVER_RANGE
            if bad_data:
                chip.clear(readings)
            yield period_ms

    def _judge(self, verdict: int, window_ms: int) -> bool:
        detector = self._detector
        detector.absent.observe(False)
        if verdict or detector.doubtful:
            self._bad_data = detector.look(
                verdict & STALE != 0, verdict & OVER_RANGE != 0, window_ms
            )
        if self._bad_data:
            self.rest()
        else:
            self.working = True
            self._restart_ms = _FIRST_RESTART_MS
        return self._bad_data

    def _is_cut_off(self) -> bool:
        """A magnetometer falls silent when its parent does, perhaps before that is noticed."""
        try:
            return self.parent is not None and not self.parent.chip.configured()
        except OSError:
            return True
