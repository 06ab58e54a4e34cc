"""Gives each chip its turn on the bus, and looks after what they share: the bus and its power."""

from tstick_firmware.detectors.symptom import Symptom
from tstick_firmware.native import const
from tstick_firmware.sensor import Sensor, retry_ms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from tstick_firmware.detectors.faults import Faults
    from tstick_firmware.drivers.hardware import Hardware

_POWER_CYCLE_MS = const(4000)  # sooner, and the restart could turn a glitch into a failure
_REOPEN_MS = const(1000)


class Supervisor:
    """No chip waits for another, and nothing here sleeps."""

    def __init__(self, hardware: "Hardware", faults: "Faults", can_cycle_touch: bool) -> None:
        self.sensors = [
            Sensor(chip, hardware.readings, faults, self._is_excused) for chip in hardware.chips
        ]
        for sensor in self.sensors:
            if sensor.chip.parent is not None:
                sensor.parent = self.sensors[hardware.chips.index(sensor.chip.parent)]
        self._touch_boards = [one for one in self.sensors if one.chip.role == "capsense"]
        self._hardware = hardware
        self._held_low = hardware.bus.held_low
        self._faults = faults
        self._bus_down = Symptom(faults, "bus_down", 40, 200, 3)
        self._can_cycle_touch = self._may_cycle_touch = can_cycle_touch
        self._reopened_ms = faults.clock.now_ms
        self._repair: "Iterator[int] | None" = None  # while this runs, no chip has a turn
        self._wait_ms = 0

    def read(self, elapsed_ms: int) -> None:
        """One pass: refresh the readings of every chip that is due."""
        if self._repair is not None:
            self._go_on_repairing(self._repair, elapsed_ms)
            return
        # On a held line the ESP32 can block a transfer for seconds, whatever its timeout.
        if self._held_low():
            self._is_excused()
            return
        for sensor in self.sensors:
            wait_ms = sensor.wait_ms - elapsed_ms
            if wait_ms <= 0:
                wait_ms = sensor.take_turn()
                if self._repair is not None:
                    return
            sensor.wait_ms = wait_ms

    def look(self) -> bool:
        """Try the remedies that no single chip can. True if every touch board is working."""
        if self._repair is not None:
            return False
        self._bus_down.observe(False)
        for board in self._touch_boards:
            if not board.working:
                self._revive()
                return False
        self._may_cycle_touch = self._can_cycle_touch
        return True

    def _revive(self) -> None:
        clock = self._faults.clock
        hung = all(board.failing_ms() > _POWER_CYCLE_MS for board in self._touch_boards)
        if hung and self._may_cycle_touch:
            self._may_cycle_touch = False
            self._repair = self._cycle_touch_power()
        elif clock.since(self._reopened_ms) > _REOPEN_MS:
            self._reopened_ms = clock.now_ms
            # If no chip has answered since boot, the wires may be the other way round.
            if not any(sensor.working for sensor in self.sensors):
                self._hardware.bus.recover()

    def _is_excused(self) -> bool:
        """A chip did not answer. If a line is held low, that is one fault: the bus's."""
        if self._repair is not None:
            return True
        bus = self._hardware.bus
        if not bus.held_low():
            return False
        if bus.recover():
            self._faults.note("bus_down", 0)
        else:
            self._repair = self._free_bus()
        return True

    def _go_on_repairing(self, repair: "Iterator[int]", elapsed_ms: int) -> None:
        self._wait_ms -= elapsed_ms
        if self._wait_ms <= 0:
            try:
                self._wait_ms = next(repair)
            except StopIteration:
                self._wait_ms = 0
                self._repair = None

    def _free_bus(self) -> "Iterator[int]":
        clock = self._faults.clock
        began_ms = clock.now_ms
        for sensor in self.sensors:
            sensor.rest()
        while not self._hardware.bus.recover():
            self._bus_down.observe(True)
            # A hung touch board may be what holds the line.
            if self._may_cycle_touch and clock.since(began_ms) > _POWER_CYCLE_MS:
                self._may_cycle_touch = False
                yield from self._cycle_touch_power()
            yield retry_ms(clock.since(began_ms))
        self._bus_down.observe(False)

    def _cycle_touch_power(self) -> "Iterator[int]":
        yield from self._hardware.cycle_touch_power()
        for board in self._touch_boards:
            board.restart()
