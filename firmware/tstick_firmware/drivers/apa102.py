"""The TinyPICO's colour LED."""

from time import sleep_us

from machine import Pin

from tstick_firmware.drivers.led import OFF, Led

# A start frame, brightness 4 of 31, then blue, green and red, and an end frame.
_FRAMES = (
    b"\x00\x00\x00\x00\xe4\x00\x00\x00\xff",
    b"\x00\x00\x00\x00\xe4\xff\x00\x00\xff",
    b"\x00\x00\x00\x00\xe4\x00\x40\xff\xff",
)


class Apa102(Led):
    """Blue and orange, like the 5GW's two LEDs."""

    def stop(self) -> None:
        self.show(OFF)
        # A driven pin would feed the unpowered LED and drain the cell in deep sleep.
        for pin in self._pins:
            self._calls.attempt("led", pin.init, Pin.IN)

    def _open(self) -> tuple:
        keys = ("pin", "clock_pin", "power_pin")  # the power is on when low
        pins = tuple(
            Pin(self._wiring[key], Pin.OUT, value=0) for key in keys if key in self._wiring
        )
        sleep_us(10_000)  # for its supply to rise, as TinyPICO's own library allows
        return pins

    def _light(self, state: int) -> None:
        frame = _FRAMES[state]
        data, clock = self._pins[0], self._pins[1]
        level = -1
        for byte in frame:
            for shift in range(7, -1, -1):
                if byte >> shift & 1 != level:
                    level = byte >> shift & 1
                    data.value(level)
                clock.value(1)
                clock.value(0)
