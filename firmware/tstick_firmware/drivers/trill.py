"""Bela's Trill Craft, firmware 2 and 3, in the mode and at the resolution that stock uses."""

from tstick_firmware.drivers.chip import OVER_RANGE, STALE, no_chip
from tstick_firmware.drivers.touch import TouchBoard, judge, unpack_levels
from tstick_firmware.shared.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Iterator

    from tstick_firmware.drivers.bus import Bus
    from tstick_firmware.shared.readings import Readings

_MODE = const(1)
_SCAN_SETTINGS = const(2)
_PRESCALER = const(3)
_NOISE_THRESHOLD = const(4)
_BASELINE = const(6)
_SCAN_TRIGGER = const(15)
_AUTO_SCAN_INTERVAL = const(16)
_IDENTIFY = const(255)

_CRAFT = const(3)
_DIFF = const(3)
_COMMAND_MS = const(15)
_INITIALISED = const(0x80)
_FRAME = const(0x3F)
_FULL_SCALE = const(511)


class Trill(TouchBoard):
    model = "Trill Craft"
    channels = 30
    full_scale = _FULL_SCALE

    def __init__(self, bus: "Bus", address: int, unit: int, total: int, noise: int) -> None:
        super().__init__(bus, address, unit, total, noise)
        # The byte before the data is firmware 3's status, and means nothing on firmware 2.
        self._lay_out(1, 2, 0, _FULL_SCALE, self.first)
        self._head = bytearray(14)
        self._status = bytearray(1)
        self._version = 0  # 0 until `start` has finished
        self._frame_bits = 0  # of the status byte, on a firmware that counts its frames

    def start(self) -> "Iterator[int]":
        self._version = 0
        yield from self._boot()
        self._command(_IDENTIFY)
        yield 25
        self.bus.i2c.readfrom_into(self.address, self._head)
        if self._head[1] != _CRAFT:
            raise no_chip()
        version = self._head[2]
        self.model = "Trill Craft, firmware %d" % version
        for command in (
            (_MODE, _DIFF),
            (_PRESCALER, 4),
            (_SCAN_SETTINGS, 0, 9),  # fastest, 9 bits
            (_NOISE_THRESHOLD, min(self._noise, 255)),
            # Scan after each read; on firmware 2, continuously.
            (_SCAN_TRIGGER, 1) if version >= 3 else (_AUTO_SCAN_INTERVAL, 0, 1),
        ):
            self._command(*command)
            yield _COMMAND_MS
        self._command(_BASELINE)  # last, because the settings above move it
        yield 10 * _COMMAND_MS if version >= 3 else _COMMAND_MS
        self.bus.i2c.writeto(self.address, b"\x03")  # every later read begins here
        yield 1
        self._version = version
        self._frame_bits = _FRAME if version >= 3 else 0

    def read(self, readings: "Readings") -> int:
        raw = self._raw
        status = raw[0]
        self.bus.i2c.readfrom_into(self.address, raw)
        touched = unpack_levels(raw, self._layout, readings.touch)
        if (status ^ raw[0]) & self._frame_bits and touched >= 0:
            return 0
        return self._doubt(readings, touched, status)

    def _doubt(self, readings: "Readings", touched: int, last_status: int) -> int:
        raw = self._raw
        if touched < 0:
            self.clear(readings)  # after a reset the other words are not levels either
        if self._version < 3:
            raw[0] = 0
            verdict = judge(touched, raw == self._last)
            self._raw, self._last = self._last, raw
            return verdict
        stale = 0 if (last_status ^ raw[0]) & _FRAME else STALE
        return stale | OVER_RANGE if touched < 0 else stale

    def configured(self) -> bool:
        if self._version >= 3:
            self.bus.i2c.writeto(self.address, b"\x03")
            self.bus.i2c.readfrom_into(self.address, self._status)
            return self._status[0] & _INITIALISED != 0
        head = self._head
        self.bus.i2c.readfrom_into(self.address, head)
        # A reset brings back centroid mode, where the fifth touch's position is 0xFFFF for
        # "none". No 9-bit level has such a byte pair. It is at 9, or at 12 if the reset has
        # moved the read offset.
        return self._version > 0 and head[9] & head[10] != 0xFF and head[12] & head[13] != 0xFF

    def _command(self, *command: int) -> None:
        self.bus.i2c.writeto_mem(self.address, 0, bytes(command))
