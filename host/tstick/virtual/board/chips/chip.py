"""A chip on the bus: a register file behind a pointer."""

from ..world import World

_ENODEV = 19


def no_answer() -> OSError:
    """A NACK. CPython sets `errno` only on an error that has a message too."""
    return OSError(_ENODEV, "no answer")


class Chip:
    """`write` and `read_into` are one transfer each, and raise OSError for a NACK."""

    role = ""
    absent_with: tuple[str, ...] = ()  # the fault kinds that silence it
    unit = 0

    def __init__(self, world: World) -> None:
        self.world = world
        self._dither = 0
        self.power_on()

    def power_on(self) -> None:
        """Go back to the state after a reset."""
        self.registers = bytearray(256)
        self.pointer = 0
        self.reset_us = self.world.now_us
        self._sample_number = -1

    def write(self, data: bytes) -> None:
        """Set the pointer from the first byte, and store the rest from there."""
        self.acknowledge()
        if data:
            self.pointer = data[0]
            for index in range(1, len(data)):
                self.store(data[0] + index - 1, data[index])

    def read_into(self, buffer: bytearray) -> None:
        """Fill `buffer` from the pointer on."""
        self.acknowledge()
        self.refresh()
        buffer[:] = self.registers[self.pointer : self.pointer + len(buffer)]

    def acknowledge(self) -> None:
        """Apply the faults that act before any byte moves."""
        world = self.world
        if world.faults:
            for kind in self.absent_with:
                if kind in world.fault_kinds and world.fault(kind, self.unit):
                    raise no_answer()
            if world.take(self.role + "_reset", self.unit):
                self.power_on()

    def store(self, register: int, value: int) -> None:
        """Take one written byte."""
        self.registers[register] = value

    def refresh(self) -> None:
        """Bring the registers up to date before a read."""

    def has(self, fault: str) -> bool:
        """Whether this chip has a fault such as "frozen"."""
        return bool(self.world.faults and self.world.fault(self.role + "_" + fault, self.unit))

    def sample_due(self, period_us: int) -> bool:
        """Whether the chip has measured again since this was last true."""
        number = self.world.now_us // period_us
        due = number != self._sample_number
        self._sample_number = number
        return due

    def noise(self) -> int:
        """24 pseudo-random bits. The lowest always changes, so no sample repeats by luck."""
        self._dither = (self._dither * 1103515245 + 12345) & 0xFFFFFF
        return self._dither
