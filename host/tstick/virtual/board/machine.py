"""The fake `machine` module: the part of the ESP32's that the firmware uses."""

from . import restart
from .circuit import Circuit
from .wiring import FULL_SCALE

PWRON_RESET = restart.PWRON_RESET
HARD_RESET = restart.HARD_RESET
WDT_RESET = restart.WDT_RESET
DEEPSLEEP_RESET = restart.DEEPSLEEP_RESET
SOFT_RESET = restart.SOFT_RESET

_RESET_REGISTERS = {"esp32": 0x3FF48034, "esp32s3": 0x60008038}
_RTC_MEMORY_BYTES = 2048
_ADC_READ_US = 40
_SLOW_PASS_US = 400_000

_stick: "Circuit"


def attach(stick: "Circuit") -> None:
    """Make this module the given stick's."""
    global _stick
    _stick = stick


def enter(call: str) -> None:
    """Raise if this call into ESP-IDF is to fail."""
    _stick.world.enter(call)


def free_bytes() -> int:
    return _stick.free_bytes()


def unique_id() -> bytes:
    return _stick.chip_id


def reset_cause() -> int:
    return restart.CAUSES[_stick.last_restart][0]


def reset() -> None:
    _stick.restart("reset")


def deepsleep(_milliseconds: int = 0) -> None:
    enter("deepsleep")
    _stick.restart("sleep")


def idle() -> None:
    _stick.sleep_us(1000)


def freq(_hertz: int = 0) -> int:
    enter("freq")
    return 240_000_000


class _Memory:
    def __getitem__(self, address: int) -> int:
        if address != _RESET_REGISTERS[_stick.profile["module"]]:
            raise ValueError("the virtual stick has no register at 0x%x" % address)
        code = restart.CAUSES[_stick.last_restart][1]
        return 0x3000 | code << 6 | code  # the second core's code lies above the first's


mem32 = _Memory()


class RTC:
    def memory(self, data: "bytes | None" = None) -> bytes:
        enter("rtc")
        if data is not None and _stick.running:
            if len(data) > _RTC_MEMORY_BYTES:
                raise ValueError("buffer too long")
            _stick.rtc_memory = bytes(data)
        return _stick.rtc_memory


class WDT:
    def __init__(self, id: int = 0, timeout: int = 5000) -> None:
        enter("wdt")
        _stick.watchdog_us = timeout * 1000
        _stick.unfed_us = 0

    def feed(self) -> None:
        enter("wdt_feed")
        _stick.unfed_us = 0


class Pin:
    IN = 1
    OUT = 3
    OPEN_DRAIN = 7
    PULL_UP = 2

    def __init__(
        self,
        gpio: int,
        mode: int = -1,
        pull: "int | None" = -1,
        *,
        value: "int | None" = None,
        hold: bool = False,
    ) -> None:
        self.gpio = gpio
        self._output = gpio in _stick.world.pins
        self.init(mode, pull, value=value, hold=hold)

    def init(
        self,
        mode: int = -1,
        pull: "int | None" = -1,
        *,
        value: "int | None" = None,
        hold: bool = False,
    ) -> None:
        _stick.world.enter("pin", self.gpio)
        if mode != -1:
            self._output = mode != Pin.IN
        if not self._output:
            _stick.wiring.drive(self.gpio, None)
        elif value is not None or mode != -1:
            level = _stick.world.pins.get(self.gpio, 0) if value is None else value
            _stick.wiring.drive(self.gpio, 1 if level else 0)

    def value(self, level: "int | None" = None) -> "int | None":
        if _stick.world.faults:
            _stick.world.enter("pin_value", self.gpio)
        if level is None:
            return _stick.wiring.level(self.gpio)
        if self._output:
            _stick.wiring.drive(self.gpio, 1 if level else 0)
        return None

    __call__ = value


class ADC:
    ATTN_0DB = 0
    ATTN_2_5DB = 1
    ATTN_6DB = 2
    ATTN_11DB = 3

    def __init__(self, pin: Pin, *, atten: int = 0) -> None:
        _stick.world.enter("adc", pin.gpio)
        self._gpio = pin.gpio
        self._range_volts = (0.95, 1.25, 1.75, 3.1)[atten]

    def read_u16(self) -> int:
        counts = round(self._sample() * FULL_SCALE)
        return counts << 4 | counts >> 8

    def read_uv(self) -> int:
        if "adc_uncalibrated" in _stick.world.fault_kinds:
            raise OSError(-258, "ESP_ERR_INVALID_ARG")
        return round(self._sample() * self._range_volts * 1000) * 1000

    def _sample(self) -> float:
        if _stick.world.faults:
            _stick.world.enter("adc_read", self._gpio)
        # The loop reads the FSR in every pass, so this is where a slow loop loses its time.
        slow = "loop_slow" in _stick.world.fault_kinds
        _stick.spend(_SLOW_PASS_US if slow else _ADC_READ_US)
        return _stick.wiring.share_of_range(self._gpio, self._range_volts)


class I2C:
    def __init__(
        self, id: int = 0, *, scl: Pin, sda: Pin, freq: int = 400_000, timeout: int = 50_000
    ) -> None:
        _stick.world.enter("i2c", sda.gpio)
        self._pins = (sda.gpio, scl.gpio)
        bus = _stick.buses[id]
        self._transfer = bus.transfer
        bus.hertz = freq
        bus.timeout_us = timeout
        for gpio in self._pins:
            _stick.wiring.drive(gpio, None)

    def writeto(self, address: int, data: bytes, _stop: bool = True) -> int:
        self._transfer(self._pins, address, data, None)
        return len(data)

    def readfrom_into(self, address: int, buffer: bytearray, _stop: bool = True) -> None:
        self._transfer(self._pins, address, None, buffer)

    def writeto_mem(self, address: int, register: int, data: bytes) -> None:
        self._transfer(self._pins, address, bytes((register,)) + data, None)

    def readfrom_mem_into(self, address: int, register: int, buffer: bytearray) -> None:
        self._transfer(self._pins, address, bytes((register,)), buffer)


class SPI:
    """Reaches the chip only on the profile's pins, and while its select line is low."""

    def __init__(self, _id: int, baudrate: int, *, sck: Pin, mosi: Pin, miso: Pin) -> None:
        enter("spi")
        imu = _stick.profile["imu"]
        pins = [imu.get(key) for key in ("sck_pin", "mosi_pin", "miso_pin")]
        self._chip = _stick.spi_chip if pins == [sck.gpio, mosi.gpio, miso.gpio] else None
        self._select = imu.get("cs_pin")
        self._hertz = baudrate

    def write(self, data: bytes) -> None:
        self._exchange(bytes(data))

    def readinto(self, buffer: bytearray, write: int = 0) -> None:
        buffer[:] = self._exchange(bytes((write,)) * len(buffer))

    def _exchange(self, sent: bytes) -> bytes:
        enter("spi_transfer")
        _stick.spend(8_000_000 * len(sent) // self._hertz)
        if self._chip and _stick.world.pins.get(self._select) == 0:
            return self._chip.exchange(sent)
        return b"\xff" * len(sent)
