"""Enchanti Touch: 60 levels behind one register, with nothing to configure or identify."""

from tstick_firmware.drivers.touch import TouchBoard, judge, unpack_levels
from tstick_firmware.shared.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Iterator

    from tstick_firmware.drivers.bus import Bus
    from tstick_firmware.shared.readings import Readings

_FULL_SCALE = const(4095)


class Enchanti(TouchBoard):
    model = "Enchanti Touch"
    channels = 60
    full_scale = _FULL_SCALE

    def __init__(self, bus: "Bus", address: int, unit: int, total: int, noise: int) -> None:
        super().__init__(bus, address, unit, total, noise)
        self._lay_out(1, 0, noise, _FULL_SCALE, self.first)

    def start(self) -> "Iterator[int]":
        yield from self._boot()
        self._select_data()

    def read(self, readings: "Readings") -> int:
        raw = self._last
        self._select_data()
        self.bus.i2c.readfrom_into(self.address, raw)
        self._last = self._raw
        self._raw = raw
        touched = unpack_levels(raw, self._layout, readings.touch)
        return judge(touched, raw == self._last)

    def configured(self) -> bool:
        self._select_data()
        return True

    def _select_data(self) -> None:
        # With a stop before the read, as stock does: a repeated start is untested on this board.
        self.bus.i2c.writeto(self.address, b"\x04")
