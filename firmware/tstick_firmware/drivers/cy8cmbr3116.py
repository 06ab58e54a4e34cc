"""The CY8CMBR3116: 16 on-or-off channels, configured from its own flash."""

from array import array
from time import sleep_us

from tstick_firmware.drivers.chip import ENODEV, no_chip
from tstick_firmware.drivers.touch import TouchBoard, judge, unpack_levels
from tstick_firmware.shared.native import TYPE_CHECKING, const, micropython, ptr16

if TYPE_CHECKING:
    from collections.abc import Iterator

    from tstick_firmware.drivers.bus import Bus
    from tstick_firmware.shared.readings import Readings

_SENSOR_ID = b"\x82"
_FAMILY_ID = b"\x8f"
_BUTTON_STAT = b"\xaa"
_COUNTS_AT = const(0xBA - 0xAA)

_MARKER = const(5)
_WAKE_TRIES = const(5)
_WAKE_US = const(100)


class Cy8cmbr3116(TouchBoard):
    model = "CY8CMBR3116"
    channels = 16
    full_scale = 1
    period_ms = 10

    def __init__(self, bus: "Bus", address: int, unit: int, total: int, noise: int) -> None:
        super().__init__(bus, address, unit, total, noise)
        # The signal counts behind the on-or-off bits show whether the chip still measures.
        self._lay_out(_COUNTS_AT + 1, _COUNTS_AT, 0, 255, 0)
        self._counts = array("H", [0] * self.count)
        self._byte = bytearray(1)
        self._marked = False

    def start(self) -> "Iterator[int]":
        yield from self._boot()
        if self._read_byte(_FAMILY_ID) != 0x9A:
            raise no_chip()
        # The chip has no reset flag. SENSOR_ID only picks a sensor for debugging, so a value
        # left there serves as one, provided that the chip is seen to keep it.
        self._send(_SENSOR_ID + bytes((_MARKER,)))
        self._marked = self._read_byte(_SENSOR_ID) == _MARKER

    def read(self, readings: "Readings") -> int:
        raw = self._last
        self._send(_BUTTON_STAT)
        self.bus.i2c.readfrom_into(self.address, raw)
        self._last = self._raw
        self._raw = raw
        touched = unpack_levels(raw, self._layout, self._counts)
        _unpack_bits(
            raw[1] << 8 | raw[0] if touched >= 0 else 0, readings.touch, self.first, self.count
        )
        return judge(touched, raw == self._last)

    def configured(self) -> bool:
        return self._read_byte(_SENSOR_ID) == _MARKER or not self._marked

    def _read_byte(self, register: bytes) -> int:
        self._send(register)
        self.bus.i2c.readfrom_into(self.address, self._byte)
        return self._byte[0]

    def _send(self, data: bytes) -> None:
        """The chip sleeps between scans, and refuses the transfer that wakes it."""
        for _ in range(_WAKE_TRIES - 1):
            try:
                self.bus.i2c.writeto(self.address, data)
                return
            except OSError as error:
                if error.errno != ENODEV:
                    raise
            sleep_us(_WAKE_US)
        self.bus.i2c.writeto(self.address, data)


@micropython.viper
def _unpack_bits(bits: int, to: object, first: int, count: int) -> int:
    target = ptr16(to)
    for channel in range(count):
        target[first + channel] = bits >> channel & 1
    return 0
