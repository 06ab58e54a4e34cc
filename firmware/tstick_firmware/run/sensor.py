"""Keeps one I2C chip working: start it, read it, and on trouble back off and start it again."""

from tstick_firmware.detectors.chip import ChipDetector
from tstick_firmware.detectors.monitor import LOOK_MS
from tstick_firmware.drivers.chip import OVER_RANGE, STALE
from tstick_firmware.shared.clock import TICKS_MASK
from tstick_firmware.shared.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from tstick_firmware.detectors.faults import Faults
    from tstick_firmware.drivers.chip import Chip
    from tstick_firmware.drivers.hardware import Hardware
    from tstick_firmware.shared.readings import Readings

_LOOKS_BETWEEN_CHECKS = const(3)
_HALF_LOOK_MS = const(50)
_NEAR_WRAP_MS = const(0x3FFFFFFF - 150)
_FIRST_RESTART_MS = const(2500)
_LAST_RESTART_MS = const(60_000)


def retry_ms(failing_ms: int) -> int:
    """Often while a fault may yet be a glitch, so that its length is known; then once a second."""
    return 20 if failing_ms < 3000 else min(1000, failing_ms >> 4)


class Sensor:
    """Each `take_turn()` does a little, and returns the milliseconds until the next is due.

    Until then, the caller gives `read_meanwhile` the readings in every pass, if there is one.
    `is_excused()` is asked at each error, and says whether the bus is to blame. The chip is
    judged `phase_ms` into every LOOK_MS, so that no two are in one pass.
    """

    def __init__(
        self,
        chip: "Chip",
        hardware: "Hardware",
        faults: "Faults",
        is_excused: "Callable[[], bool]",
        phase_ms: int,
    ) -> None:
        self.chip = chip
        self.parent: "Sensor | None" = None
        self.working = False  # its readings can be believed
        self.due_ms = 0
        self.read_meanwhile: "Callable[[Readings], int] | None" = None
        self.take_turn = self._live().__next__
        self._readings = hardware.readings
        self._calls = hardware.calls
        self._phase_ms = phase_ms
        self._faults = faults
        self._is_excused = is_excused
        self._detector = ChipDetector(faults, chip.role, chip.unit)
        self._started = self._bad_data = self._calm = False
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
        self._calm = False  # so that the next look believes it again
        self.chip.clear(self._readings)

    def restart(self) -> None:
        """Start it afresh, as after its power was cut."""
        self.rest()
        self._started = False
        self.due_ms, self.read_meanwhile = 0, None
        self.take_turn = self._live().__next__

    def _live(self) -> "Iterator[int]":
        """One generator for all of it: a turn costs more for each one that it goes through."""
        chip, readings, clock = self.chip, self._readings, self._faults.clock
        absent, phase_ms = self._detector.absent, self._phase_ms
        period_ms = max(0, chip.period_ms - 1)  # or a pass that is 1 ms early would cost another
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
                self._checkable = chip.configured()
                absent.observe(False, 0, clock.since(tried_ms))
                self._calls.clear(chip.role)
                self._looked_ms = self._served_ms = clock.now_ms
                self._looks = 0
                self.working = not self._bad_data
                serving, read = True, chip.read
                while serving:
                    verdict, bad_data = STALE | OVER_RANGE, self._bad_data
                    from_ms = self._looked_ms
                    # At least half a window; and a wrap of the ticks ends it.
                    left_ms = (phase_ms - from_ms - _HALF_LOOK_MS) % LOOK_MS + _HALF_LOOK_MS
                    until_ms = from_ms + left_ms if from_ms < _NEAR_WRAP_MS else TICKS_MASK
                    while True:
                        verdict &= read(readings)
                        now_ms = clock.now_ms
                        if now_ms >= until_ms or now_ms < from_ms:
                            break
                        if bad_data:
                            chip.clear(readings)
                        elif not (verdict or period_ms):
                            # One good sample settles the window, and the rest need only be read.
                            self.read_meanwhile = read
                            yield until_ms - now_ms
                            self.read_meanwhile = None
                            continue
                        yield period_ms
                    serving = self._look(verdict, now_ms)
                    if serving:
                        yield period_ms
                self._started = False
                self.rest()
            except OSError as error:
                self.rest()
                errno = error.errno if type(error.errno) is int else 0  # it may be a message
                if not self._is_excused() and not self._is_cut_off():
                    absent.observe(True, errno, 0 if serving else clock.since(tried_ms))
            except Exception as error:  # ESP-IDF's doing or the driver's, so not the chip's fault
                self.rest()
                self._calls.note(chip.role, error)
            yield retry_ms(self.failing_ms())

    def _look(self, verdict: int, now_ms: int) -> bool:
        """Judge what held for every sample since the last look. False if it needs a restart."""
        chip = self.chip
        self._looks = looks = (self._looks + 1) % _LOOKS_BETWEEN_CHECKS
        # A chip that has reset also looks frozen or out of range.
        if (verdict or not looks) and self._checkable and not chip.configured():
            if chip.role in ("imu", "capsense") and not self._bad_data:
                self._faults.note(chip.role + "_reset", chip.unit)
            return False
        window_ms = (now_ms - self._looked_ms) & TICKS_MASK
        if window_ms > 2 * LOOK_MS:
            chip.catch_up(self._readings)
        self._looked_ms = now_ms
        if self._calm and not verdict:
            return True
        if not self._bad_data:
            self._served_ms = (now_ms - window_ms) & TICKS_MASK
        self._judge(verdict, window_ms)
        if self._bad_data and self._faults.clock.since(self._served_ms) > self._restart_ms:
            self._restart_ms = min(_LAST_RESTART_MS, 2 * self._restart_ms)
            return False
        return True

    def _judge(self, verdict: int, window_ms: int) -> None:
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
        self._calm = not (detector.doubtful or detector.absent.active)

    def _is_cut_off(self) -> bool:
        """A magnetometer falls silent when its parent does, perhaps before that is noticed."""
        try:
            return self.parent is not None and not self.parent.chip.configured()
        except Exception:
            return True
