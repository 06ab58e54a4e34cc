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
    from tstick_firmware.drivers.hardware import Hardware

_LOOKS_BETWEEN_CHECKS = const(3)
_FIRST_RESTART_MS = const(2500)
_LAST_RESTART_MS = const(60_000)


def retry_ms(failing_ms: int) -> int:
    """Often while a fault may yet be a glitch, so that its length is known; then once a second."""
    return 20 if failing_ms < 3000 else min(1000, failing_ms >> 4)


class Sensor:
    """Each `take_turn()` does a little, and returns the milliseconds until the next is due.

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
        self.wait_ms = 0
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
        self.wait_ms = 0
        self.take_turn = self._live().__next__

    def _live(self) -> "Iterator[int]":
        """The innermost loop is most of a healthy pass. In its own generator it costs more."""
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
                    left_ms = (phase_ms - from_ms - LOOK_MS // 2) % LOOK_MS + LOOK_MS // 2
                    until_ms = from_ms + min(left_ms, TICKS_MASK - from_ms)
                    while True:
                        verdict &= read(readings)
                        if not from_ms <= clock.now_ms < until_ms:
                            break
                        if bad_data:
                            chip.clear(readings)
                        yield period_ms
                    serving = self._look(verdict)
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

    def _look(self, verdict: int) -> bool:
        """Judge what held for every sample since the last look. False if it needs a restart."""
        chip, now_ms = self.chip, self._faults.clock.now_ms
        self._looks = looks = (self._looks + 1) % _LOOKS_BETWEEN_CHECKS
        # A chip that has reset also looks frozen or out of range.
        if (verdict or not looks) and self._checkable and not chip.configured():
            if chip.role in ("imu", "capsense") and not self._bad_data:
                self._faults.note(chip.role + "_reset", chip.unit)
            return False
        window_ms = (now_ms - self._looked_ms) & TICKS_MASK
        if window_ms > 2 * LOOK_MS:
            chip.catch_up(self._readings)
        if verdict or not self._calm:
            self._judge(verdict, window_ms)
        self._looked_ms = now_ms
        if not self._bad_data:
            self._served_ms = now_ms
        elif self._faults.clock.since(self._served_ms) > self._restart_ms:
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
