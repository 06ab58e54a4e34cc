"""The I2C wires: they carry transfers to the chip models, take time, and can fail."""

from .chips.chip import no_answer
from .hints import Any, Callable
from .world import World

_ETIMEDOUT = 116  # the ESP32's number, not Linux's
_CLOCKS_PER_BYTE = 9  # eight bits and an acknowledgement
_CLOCKS_TO_FREE = 5  # what is left of the byte that a stuck chip was sending


class Bus:
    """`byte_count` includes address bytes; `busy_us` also counts starts and stops.

    Wiring faults touch only a bus that is `in_harness`, and not one that stays on the board.
    """

    def __init__(
        self,
        world: World,
        sda: int,
        scl: int,
        spend: "Callable[[int], None]",
        in_harness: bool = True,
    ) -> None:
        self._in_harness = in_harness
        self.chips: dict[int, Any] = {}
        self.transfers = 0
        self.byte_count = 0
        self.busy_us = 0
        self.hertz = 400_000
        self.timeout_us = 50_000
        self._world = world
        self._wires = (sda, scl)
        self._spend = spend
        self._clocks = 0

    def wires(self) -> tuple[int, int]:
        """The GPIOs that SDA and SCL really go to."""
        sda, scl = self._wires
        return (
            (scl, sda)
            if self._in_harness and "wires_swapped" in self._world.fault_kinds
            else (sda, scl)
        )

    def held_low(self) -> bool:
        faults = self._world.fault_kinds
        return self._in_harness and ("bus_down" in faults or "bus_stuck" in faults)

    def clock_by_hand(self) -> None:
        """One pulse on SCL. A few of them free a chip that was stuck in mid-byte."""
        if "bus_stuck" in self._world.fault_kinds:
            self._clocks += 1
            if self._clocks == _CLOCKS_TO_FREE:
                self._clocks = 0
                self._world.take("bus_stuck")

    def transfer(
        self, pins: tuple[int, int], address: int, data: "bytes | None", buffer: "bytearray | None"
    ) -> None:
        """Write `data`, then read into `buffer`. Either may be None."""
        if self._world.faults:
            self._world.enter("i2c_transfer", pins[0])
            if self.held_low():
                self._spend(self.timeout_us)
                raise OSError(_ETIMEDOUT, "timed out")
        chip = self.chips.get(address) if pins == self.wires() else None
        count = 1
        try:
            if chip is None:
                raise no_answer()
            if data is not None:
                chip.write(data)
                count += len(data) + (buffer is not None)
            if buffer is not None:
                chip.read_into(buffer)
                count += len(buffer)
        finally:
            elapsed_us = (count * _CLOCKS_PER_BYTE + 2) * 1_000_000 // self.hertz
            self.transfers += 1
            self.byte_count += count
            self.busy_us += elapsed_us
            self._spend(elapsed_us)
