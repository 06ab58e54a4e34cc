"""What every driver of an I2C chip offers to the code that supervises it."""

from tstick_firmware.shared.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Iterator

    from tstick_firmware.drivers.bus import Bus
    from tstick_firmware.shared.readings import Readings

# What `read` can say of one sample. Either is normal for a moment, and a fault only if it lasts.
STALE = const(1)  # a working chip's sample would soon differ from the last, and this does not
OVER_RANGE = const(2)  # on the rail, or more than the chip can measure

ENODEV = const(19)


class Chip:
    """Any call that reaches the bus raises OSError when the chip does not answer."""

    role = ""  # "imu", "magnetometer", "capsense" or "gauge"
    model = ""  # the part's name for people; `start` may refine it
    unit = 0  # the position of a chained touch board
    period_ms = 0  # how often `read` is worth its bus time; 0 is every pass
    parent: "Chip | None" = None  # a chip in the same package, without which this cannot answer

    def __init__(self, bus: "Bus", address: int) -> None:
        self.bus = bus
        self.address = address

    def start(self) -> "Iterator[int]":
        """Identify and configure the chip. Yields the milliseconds to wait before each step."""
        raise NotImplementedError

    def read(self, readings: "Readings") -> int:
        """Update `readings` without allocating. Returns 0, or STALE and OVER_RANGE bits."""
        raise NotImplementedError

    def catch_up(self, readings: "Readings") -> None:
        """Turns were missed. For a chip whose `read` refreshes only some of its readings."""

    def configured(self) -> bool:
        """False if the chip has lost what `start` set, as it does in a reset."""
        raise NotImplementedError

    def clear(self, readings: "Readings") -> None:
        """Put this chip's readings at rest, so that a failed chip holds no note."""

    def stop(self) -> None:
        """Save power for a deep sleep."""

    def _write(self, register: int, value: int) -> None:
        self.bus.write_byte(self.address, register, value)

    def _expect(self, register: int, identity: int) -> None:
        """A stranger at the chip's address is as good as no chip."""
        if self.bus.read_byte(self.address, register) != identity:
            raise no_chip()


def no_chip() -> OSError:
    """As for a NACK. CPython sets `errno` only on an error that has a message too."""
    return OSError(ENODEV, "no such chip")
