"""Joins the emulated chip's pins to the virtual stick's models."""

from collections.abc import Callable
from typing import Any

from tstick.virtual.board.bus import Bus
from tstick.virtual.board.chips import build_chips
from tstick.virtual.board.wiring import FULL_SCALE, Wiring
from tstick.virtual.board.world import World
from tstick.virtual.emulator.qemu import Qemu

# QEMU's I2C events. A written byte comes in the event's upper half.
_START_READ, _START_WRITE, _FINISH, _WRITE, _READ = 0, 1, 3, 5, 6
_NACK = 1
_READ_AHEAD_BYTES = 128  # a read comes a byte at a time, and does not tell its length
_ADC_CHANNELS = (36, 37, 38, 39, 32, 33, 34, 35, 4, 0, 2, 15, 13, 12, 14, 27, 25, 26)  # as GPIOs
_ADC_RANGE_VOLTS = 3.1  # at 11 dB, which the emulator does not report


class Harness:
    """`each_pass` is called at each `tick`, so that a `Director` can take this for a stick."""

    def __init__(self, qemu: Qemu, profile: dict[str, Any]) -> None:
        self.world = world = World(profile["touch"]["channels"])
        self.each_pass: list[Callable[[], None]] = []
        self.skipped_us = 0
        self.touched_us = 0  # when the firmware last used a pin or the bus
        self._qemu = qemu
        self._bus = Bus(world, profile["i2c"]["sda"], profile["i2c"]["scl"], lambda _: None)
        self._bus.chips = build_chips(profile, world)
        self._wiring = Wiring(profile, world, self._bus)
        battery = profile["battery"]
        inputs = (*self._bus.wires(), profile["button"]["pin"], battery.get("charging_pin"))
        self._inputs = [gpio for gpio in inputs if gpio is not None]
        self._analog = [gpio for gpio in (profile["fsr"]["pin"], battery.get("pin")) if gpio]
        self._written: bytearray | None = None
        self._unread = iter(b"")
        qemu.wire(self._wiring.drive, self._show_levels, self._on_i2c)

    def tick(self) -> None:
        """Bring the world up to the chip's time."""
        self._keep_time()
        for take_turn in self.each_pass:
            take_turn()
        self.world.advance(0)
        for gpio in self._analog:
            share = self._wiring.share_of_range(gpio, _ADC_RANGE_VOLTS)
            self._qemu.set_adc(_ADC_CHANNELS.index(gpio), round(share * FULL_SCALE))

    def _keep_time(self) -> None:
        self.world.now_us = self._qemu.now_us() + self.skipped_us

    def _show_levels(self) -> None:
        self.touched_us = self.world.now_us
        for gpio in self._inputs:
            self._qemu.set_level(gpio, self._wiring.level(gpio))

    def _on_i2c(self, address: int, event: int) -> int:
        if event == _READ:
            return next(self._unread, 0xFF)
        if event & 0xFF == _WRITE and self._written is not None:
            self._written.append(event >> 8)
            return 0
        chip = self._bus.chips.get(address)
        if chip is None or self._bus.held_low():
            return _NACK
        written, self._written = self._written, None
        try:
            if event == _FINISH and written is not None:
                chip.write(bytes(written))
            elif event in (_START_READ, _START_WRITE):
                self._begin(chip, event)
        except OSError:
            return _NACK
        return 0

    def _begin(self, chip: Any, event: int) -> None:
        self._keep_time()
        self.touched_us = self.world.now_us
        if event == _START_WRITE:
            chip.acknowledge()
            self._written = bytearray()
        else:
            ahead = bytearray(_READ_AHEAD_BYTES)
            chip.read_into(ahead)
            self._unread = iter(ahead)
