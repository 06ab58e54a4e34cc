"""An SPI bus with one chip on it."""

from machine import SPI, Pin

from tstick_firmware.shared.native import const

_HZ = const(8_000_000)  # a third of what the ICM-42670-P allows
_READ = const(0x80)


class Spi:
    """Nothing acknowledges here: a chip that is not there reads as all ones, or all noughts.

    So every error is ESP-IDF's, and is raised as RuntimeError: an OSError would blame the chip.
    """

    def __init__(self, wiring: dict) -> None:
        self._wiring = wiring
        self._spi: "SPI | None" = None
        self._pair = bytearray(2)

    def read_into(self, register: int, buffer: bytearray) -> None:
        """The data follow one byte, which passes while the register is sent."""
        self._transfer(buffer, _READ | register)

    def read_byte(self, _address: int, register: int) -> int:
        self._transfer(self._pair, _READ | register)
        return self._pair[1]

    def write_byte(self, _address: int, register: int, value: int) -> None:
        self._pair[0], self._pair[1] = register, value
        self._transfer(self._pair, 0)

    def held_low(self) -> bool:
        return False

    def _transfer(self, buffer: bytearray, read: int) -> None:
        try:
            spi = self._spi or self._open()
            self._select(0)
            if read:
                spi.readinto(buffer, read)
            else:
                spi.write(buffer)
            self._select(1)
        except OSError as error:
            self._spi = None  # opening it again also ends the transfer
            raise RuntimeError(*error.args)

    def _open(self) -> SPI:
        wiring = self._wiring
        self._select = Pin(wiring["cs_pin"], Pin.OUT, value=1).value
        sck, mosi, miso = (Pin(wiring[key]) for key in ("sck_pin", "mosi_pin", "miso_pin"))
        self._spi = spi = SPI(1, baudrate=_HZ, sck=sck, mosi=mosi, miso=miso)
        return spi
