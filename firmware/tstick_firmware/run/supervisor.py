"""Gives each chip its turn on the bus, and looks after what they share: the bus and its power."""

from tstick_firmware.detectors.monitor import LOOK_MS
from tstick_firmware.detectors.symptom import Symptom
from tstick_firmware.run.sensor import Sensor, retry_ms
from tstick_firmware.shared.native import TYPE_CHECKING, const, resumable

if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from tstick_firmware.detectors.faults import Faults
    from tstick_firmware.drivers.hardware import Hardware

_POWER_CYCLE_MS = const(4000)  # sooner, and the restart could turn a glitch into a failure
_REOPEN_MS = const(1000)
_REWIND_MS = const(60_000)  # so that the turns' clock stays a small integer


class Supervisor:
    """No chip waits for another, and nothing here sleeps.

    `read(elapsed_ms)` is one pass: it refreshes the readings of every chip that is due.
    """

    def __init__(self, hardware: "Hardware", faults: "Faults", can_cycle_touch: bool) -> None:
        self.sensors = [
            Sensor(chip, hardware, faults, self._is_excused, LOOK_MS * place // len(hardware.chips))
            for place, chip in enumerate(hardware.chips)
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
        self.read = resumable(self._give_turns())

    def _give_turns(self) -> "Generator[None, int, None]":
        # A generator, because a call with so large a frame would take it from the heap.
        sensors, readings, now_ms = self.sensors, self._hardware.readings, 0
        while True:
            elapsed_ms = yield
            if self._repair:
                self._go_on_repairing(self._repair, elapsed_ms)
            # On a held line the ESP32 can block a transfer for seconds, whatever its timeout.
            elif self._held_low():
                self._is_excused()
            else:
                now_ms += elapsed_ms
                for sensor in sensors:
                    if sensor.due_ms > now_ms:
                        read = sensor.read_meanwhile
                        if not read:
                            continue
                        try:
                            read(readings)
                            continue
                        except Exception:  # its own turn will meet the error again
                            if self._held_low():
                                break
                    sensor.due_ms = now_ms + sensor.take_turn()
                    if self._repair:
                        break
                if now_ms > _REWIND_MS:
                    for sensor in sensors:
                        sensor.due_ms = max(0, sensor.due_ms - now_ms)
                    now_ms = 0

    def look(self) -> bool:
        """Try the remedies that no single chip can. True if every touch board is working."""
        if self._repair is not None:
            return False
        if self._bus_down.active:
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
            if "touch_power" in self._hardware.calls.present:
                self._hardware.power_touch(1)
            # If no chip has answered since boot, the wires may be the other way round.
            bus = self._hardware.bus
            if not any(sensor.working and sensor.chip.bus is bus for sensor in self.sensors):
                bus.recover()

    def _is_excused(self) -> bool:
        """A chip did not answer. If a line is held low, that is one fault: the bus's."""
        if self._repair is not None:
            return True
        bus = self._hardware.bus
        if not bus.held_low():
            return "touch_power" in self._hardware.calls.present
        refused = bus.refused
        if not bus.recover():
            self._repair = self._free_bus()
        elif not refused:
            self._faults.note("bus_down", 0)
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
            held = not self._hardware.bus.refused
            self._bus_down.observe(held)
            # A hung touch board may be what holds the line.
            if held and self._may_cycle_touch and clock.since(began_ms) > _POWER_CYCLE_MS:
                self._may_cycle_touch = False
                yield from self._cycle_touch_power()
            yield retry_ms(clock.since(began_ms))
        self._bus_down.observe(False)

    def _cycle_touch_power(self) -> "Iterator[int]":
        yield from self._hardware.cycle_touch_power()
        for board in self._touch_boards:
            board.restart()
