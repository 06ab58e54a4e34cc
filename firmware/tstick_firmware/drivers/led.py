"""What the indicator can show, on one or two plain LEDs."""

from machine import Pin

from tstick_firmware.native import const

OFF = const(0)
HEALTHY = const(1)
FAULT = const(2)


class PlainLed:
    """Without a second LED for faults, HEALTHY and FAULT look the same."""

    def __init__(self, pin: int, fault_pin: "int | None", active_low: bool) -> None:
        self._dark = 1 if active_low else 0
        self._healthy = Pin(pin, Pin.OUT, value=self._dark)
        self._fault = (
            self._healthy if fault_pin is None else Pin(fault_pin, Pin.OUT, value=self._dark)
        )
        self._state = OFF

    def show(self, state: int) -> None:
        if state == self._state:
            return
        self._state = state
        self._healthy.value(self._dark)
        self._fault.value(self._dark)
        if state != OFF:
            (self._fault if state == FAULT else self._healthy).value(1 - self._dark)

    def stop(self) -> None:
        self.show(OFF)
