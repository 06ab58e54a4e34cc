"""The MMC5633 magnetometer, alone on a bus of its own."""

from tstick_firmware.drivers.chip import no_chip
from tstick_firmware.drivers.motion import Magnetometer, axes, unpack_axes
from tstick_firmware.shared.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Iterator

    from tstick_firmware.drivers.bus import Bus
    from tstick_firmware.shared.readings import Readings

_XOUT0 = const(0x00)
_CONTROL_0 = const(0x1B)
_CONTROL_1 = const(0x1C)
_PRODUCT_ID = const(0x39)

_SOFT_RESET = const(0x80)
_MEASURE = const(0x21)  # once, with the set and reset pulses that cancel the sensor's offset


class Mmc5633(Magnetometer):
    """Its settings cannot be read back, so it is given none: each read asks for the next sample."""

    model = "MMC5633"
    period_ms = 20

    def __init__(self, bus: "Bus", address: int) -> None:
        super().__init__(bus, address)
        self._raw = bytearray(6)
        # The top 16 of 20 bits, at 100 nT. It lies half a turn from the IMU on the EnchantiS3.
        self._axes = axes(0, 1, (-100, -100, 100))

    def start(self) -> "Iterator[int]":
        self.configured()
        self._write(_CONTROL_1, _SOFT_RESET)
        yield 20
        self._write(_CONTROL_0, _MEASURE)
        yield 20

    def read(self, readings: "Readings") -> int:
        raw = self._raw
        self._need_free_bus()
        self.bus.i2c.readfrom_mem_into(self.address, _XOUT0, raw)
        self._write(_CONTROL_0, _MEASURE)
        if raw[0] | raw[2] | raw[4]:  # or it has reset, and has yet to measure
            for high in range(0, 6, 2):
                raw[high] ^= 0x80  # no field reads as half the range
            unpack_axes(raw, self._axes, readings.field_nt, raw)
        return 0

    def configured(self) -> bool:
        self._need_free_bus()
        self._expect(_PRODUCT_ID, 0x10)
        return True

    def _need_free_bus(self) -> None:
        bus = self.bus
        if bus.held_low() and not bus.recover():
            raise RuntimeError("no bus") if bus.refused else no_chip()
