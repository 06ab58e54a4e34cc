"""The TinyPICO's colour LED."""

from time import sleep_us

from machine import Pin

from tstick_firmware.drivers.led import OFF

# A start frame, brightness 4 of 31, then blue, green and red, and an end frame.
_FRAMES = (
    b"\x00\x00\x00\x00\xe4\x00\x00\x00\xff",
    b"\x00\x00\x00\x00\xe4\xff\x00\x00\xff",
    b"\x00\x00\x00\x00\xe4\x00\x40\xff\xff",
)


class Apa102:
    """Blue and orange, like the 5GW's two LEDs."""

    def __init__(self, data_pin: int, clock_pin: int, power_pin: "int | None") -> None:
        self._data = Pin(data_pin, Pin.OUT, value=0)
        self._clock = Pin(clock_pin, Pin.OUT, value=0)
        self._power = None if power_pin is None else Pin(power_pin, Pin.OUT, value=0)  # low is on
        self._state = -1
        sleep_us(10_000)  # for its supply to rise, as TinyPICO's own library allows

    def show(self, state: int) -> None:
        if state == self._state:
            return
        self._state = state
        frame = _FRAMES[state]
        data = self._data
        clock = self._clock
        for bit in range(8 * len(frame)):
            data.value(frame[bit >> 3] & 0x80 >> (bit & 7))
            clock.value(1)
            clock.value(0)

    def stop(self) -> None:
        self.show(OFF)
        # A driven pin would feed the unpowered LED and drain the cell in deep sleep.
        for pin in (self._data, self._clock, self._power):
            if pin is not None:
                pin.init(Pin.IN)
