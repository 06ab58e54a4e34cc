"""The ICM-20948, and the AK09916 magnetometer in its package, reached through its bypass."""

from tstick_firmware.drivers.motion import Imu, Magnetometer, axes, unpack_axes
from tstick_firmware.shared.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Iterator

    from tstick_firmware.drivers.bus import Bus
    from tstick_firmware.shared.readings import Readings

_BANK_SELECT = const(0x7F)
_WHO_AM_I = const(0x00)
_PWR_MGMT_1 = const(0x06)
_PWR_MGMT_2 = const(0x07)
_INT_PIN_CFG = const(0x0F)
_ACCEL_XOUT_H = const(0x2D)
_GYRO_CONFIG_1 = const(0x01)  # bank 2
_ACCEL_CONFIG = const(0x14)  # bank 2

_RESET = const(0x80)
_AWAKE = const(0x01)
_ASLEEP = const(0x41)
_BYPASS = const(0x02)

_WIA2 = const(0x01)
_HXL = const(0x11)
_CNTL2 = const(0x31)
_CNTL3 = const(0x32)
_CONTINUOUS_100_HZ = const(0x08)
_OVERFLOW = const(0x08)


class Icm20948(Imu):
    model = "ICM-20948"

    def __init__(self, bus: "Bus", address: int) -> None:
        super().__init__(bus, address)
        self._raw = bytearray(12)
        self._axes = axes(0, 1, (125,) * 3 + (31220,) * 3, 9)  # 4096 counts a g, 16.4 a °/s

    def start(self) -> "Iterator[int]":
        self._write(_BANK_SELECT, 0)  # the bank outlives a reset of the ESP32
        self._expect(_WHO_AM_I, 0xEA)
        self._write(_PWR_MGMT_1, _RESET)
        yield 100
        self._write(_PWR_MGMT_1, _AWAKE)
        self._write(_PWR_MGMT_2, 0)
        yield 1
        self._write(_BANK_SELECT, 2 << 4)
        self._write(_GYRO_CONFIG_1, 0x07)  # ±2000 °/s, 197 Hz filter
        self._write(_ACCEL_CONFIG, 0x0D)  # ±8 g, 246 Hz filter
        self._write(_BANK_SELECT, 0)
        self._write(_INT_PIN_CFG, _BYPASS)
        yield 100  # the gyroscope's first samples are not to be trusted

    def read(self, readings: "Readings") -> int:
        raw = self._raw
        self.bus.i2c.readfrom_mem_into(self.address, _ACCEL_XOUT_H, raw)
        return unpack_axes(raw, self._axes, readings.accel_mg, readings.gyro_mdps)

    def configured(self) -> bool:
        # Waking is the first thing that `start` does after its reset, and bypass is the last.
        return (
            self.bus.read_byte(self.address, _PWR_MGMT_1) == _AWAKE
            and self.bus.read_byte(self.address, _INT_PIN_CFG) == _BYPASS
        )

    def stop(self) -> None:
        self._write(_PWR_MGMT_1, _ASLEEP)


class Ak09916(Magnetometer):
    model = "AK09916"

    def __init__(self, bus: "Bus", address: int) -> None:
        super().__init__(bus, address)
        self._raw = bytearray(8)  # through ST2: until that is read, the chip holds its sample
        self._field = axes(1, 0, (150, -150, -150))

    def start(self) -> "Iterator[int]":
        self._expect(_WIA2, 0x09)
        self._write(_CNTL3, 0x01)
        yield 100
        self._write(_CNTL2, _CONTINUOUS_100_HZ)
        yield 10

    def read(self, readings: "Readings") -> int:
        raw = self._raw
        self.bus.i2c.readfrom_mem_into(self.address, _HXL, raw)
        if not raw[7] & _OVERFLOW:  # a loudspeaker's magnet, not a fault
            unpack_axes(raw, self._field, readings.field_nt, raw)
        return 0

    def configured(self) -> bool:
        return self.bus.read_byte(self.address, _CNTL2) == _CONTINUOUS_100_HZ

    def stop(self) -> None:
        self._write(_CNTL2, 0)
