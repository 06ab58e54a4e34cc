"""The I2C bus: finding which way round it is wired, and freeing it when a chip holds it."""

from time import sleep_us

from machine import I2C, Pin

from tstick_firmware.shared.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from tstick_firmware.shared.failed_calls import FailedCalls

_HZ = const(400_000)
# This limits only clock stretching. A transfer begun on a held line can block for seconds
# (100 ms a byte in MicroPython 1.28), so ask `held_low` first.
_TIMEOUT_US = const(5000)
_HALF_CLOCK_US = const(5)


class Bus:
    """`i2c` is replaced by `recover`, so drivers look it up for each transfer.

    `held_low()` says whether a line is low between transfers, when both should be high. While
    ESP-IDF will not open the bus, it is `refused`, and looks held low.
    """

    def __init__(
        self, sda: int, scl: int, addresses: "list[int]", calls: "FailedCalls", number: int = 0
    ) -> None:
        self._pins = (sda, scl)
        self._addresses = addresses
        self._calls = calls
        self._number = number
        self._order_known = not addresses
        self._byte = bytearray(1)
        self._levels: "tuple[Callable, Callable]" = (bool, bool)
        self._lines = self._watch_lines()
        self.held_low = self._lines.__next__
        self.held_low()
        # A reset of the ESP32 in mid-read leaves the chip that was talking holding SDA.
        self.recover()

    def read_byte(self, address: int, register: int) -> int:
        self.i2c.readfrom_mem_into(address, register, self._byte)
        return self._byte[0]

    def write_byte(self, address: int, register: int, value: int) -> None:
        self._byte[0] = value
        self.i2c.writeto_mem(address, register, self._byte)

    def recover(self) -> bool:
        """Clock the bus free and open it again. Returns whether both lines are now high."""
        service = "magnetometer" if self._number else "bus"
        try:
            self._open()
            # Build guides and stock presets disagree on which wire is which. Once a chip has
            # answered the order is settled, so a later fault can never swap it.
            for _ in range(2):
                if self._order_known or self._anything_answers():
                    self._order_known = True
                    break
                self._pins = (self._pins[1], self._pins[0])
                self._open()
        except Exception as error:
            self._calls.note(service, error)
            self._read_lines_by(bool, bool)
            self.refused = True
            return False
        self._calls.clear(service)
        self.refused = False
        return not self.held_low()

    def _open(self) -> None:
        sda = Pin(self._pins[0], Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
        scl = Pin(self._pins[1], Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
        # A chip lets go of SDA within eight data bits and an acknowledge.
        for _ in range(9):
            if sda.value():
                break
            _pulse_low(scl)
        _pulse_low(sda)  # with SCL high, a start and then a stop
        self.i2c = I2C(self._number, sda=sda, scl=scl, freq=_HZ, timeout=_TIMEOUT_US)
        self._read_lines_by(sda.value, scl.value)

    def _read_lines_by(self, sda: "Callable", scl: "Callable") -> None:
        self._levels = sda, scl
        self._lines.send(True)

    def _watch_lines(self) -> "Generator[bool, bool | None, None]":
        """This runs in every pass. Sending it True makes it take `_levels` anew."""
        while True:
            sda, scl = self._levels
            try:
                while sda() and scl():
                    if (yield False):
                        break
            except Exception:
                pass  # `recover` will meet the error again
            yield True

    def _anything_answers(self) -> bool:
        if self.held_low():
            return False
        for address in self._addresses:
            try:
                self.i2c.writeto(address, b"")
            except OSError:
                continue
            return True
        return False


def _pulse_low(line: Pin) -> None:
    line.value(0)
    sleep_us(_HALF_CLOCK_US)
    line.value(1)
    sleep_us(_HALF_CLOCK_US)
