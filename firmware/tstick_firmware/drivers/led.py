"""What the indicator can show, on one or two plain LEDs."""

from machine import Pin

from tstick_firmware.shared.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from tstick_firmware.shared.failed_calls import FailedCalls

OFF = const(0)
HEALTHY = const(1)
FAULT = const(2)


class Led:
    """`wiring` is a profile's `led` table. With no `fault_pin`, HEALTHY and FAULT look the same."""

    def __init__(self, wiring: dict, calls: "FailedCalls") -> None:
        self._wiring = wiring
        self._calls = calls
        self._pins: tuple = ()
        self._state = -1
        self.show(OFF)

    def show(self, state: int) -> None:
        if state != self._state:
            self._change(state)

    def stop(self) -> None:
        self.show(OFF)

    def _change(self, state: int) -> None:
        self._state = state
        try:
            self._pins = self._pins or self._open()
            self._light(state)
        except Exception as error:
            self._calls.note("led", error)

    def _open(self) -> tuple:
        wiring = self._wiring
        dark = 1 if wiring.get("active_low") else 0
        fault_pin = wiring.get("fault_pin", wiring["pin"])
        return Pin(wiring["pin"], Pin.OUT, value=dark), Pin(fault_pin, Pin.OUT, value=dark), dark

    def _light(self, state: int) -> None:
        healthy, fault, dark = self._pins
        healthy.value(dark)
        fault.value(dark)
        if state != OFF:
            (fault if state == FAULT else healthy).value(1 - dark)
