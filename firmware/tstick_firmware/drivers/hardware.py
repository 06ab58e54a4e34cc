"""A board's drivers, built from its profile."""

from machine import ADC, Pin

from tstick_firmware.shared.failed_calls import FailedCalls
from tstick_firmware.shared.native import TYPE_CHECKING, const
from tstick_firmware.shared.readings import Readings
from tstick_firmware.shared.unloading import unload

if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from tstick_firmware.drivers.touch import TouchBoard

_RETRY_PASSES = const(200)


class Hardware:
    """Building this needs no chip to answer. Each of `chips` is started and read by the caller.

    Nothing here raises for ESP-IDF: what it refuses goes to `calls`. An FSR that cannot be read
    then lies at `fsr_rest`, so that it neither plays nor is blamed.
    """

    def __init__(
        self,
        profile: dict,
        touch_noise: int = 50,
        battery_size_mah: int = 2000,
        calls: "FailedCalls | None" = None,
        fsr_rest: "int | None" = None,
    ) -> None:
        from tstick_firmware.drivers import catalogue

        unload("drivers.catalogue")
        touch, battery = profile["touch"], profile["battery"]
        self.calls = calls = calls or FailedCalls()
        self._power_gpio = touch.get("power_pin")
        self._touch_boards: "list[TouchBoard]" = []
        self.power_touch(1)  # first: an unpowered touch board may drag the bus down
        self.bus = bus = catalogue.main_bus(profile, calls)
        self._touch_boards = catalogue.touch_boards(bus, touch, touch_noise)
        self.readings = Readings(touch["channels"], self._touch_boards[0].full_scale)
        self.gauge = catalogue.gauge(bus, battery, battery_size_mah)
        self._adc_battery = catalogue.adc_battery(battery, calls)
        chips = catalogue.motion_sensors(bus, profile["imu"], calls)
        chips.extend(self._touch_boards)
        if self.gauge:
            chips.append(self.gauge)
        self.chips = tuple(chips)
        self.led = catalogue.led(profile["led"], calls)
        self._fsr_gpio, self._button_gpio = profile["fsr"]["pin"], profile["button"]["pin"]
        self._fsr_rest = fsr_rest or 0
        self._open_pins()

    def read_pins(self) -> None:
        """Read the FSR and the button, which is not debounced."""
        readings = self.readings
        try:
            readings.fsr = self._read_fsr() >> 4
            readings.pressed = not self._read_button()
        except Exception:
            self._open_pins()

    def read_battery(self) -> None:
        """Read the cell on a board that has no gauge."""
        if self._adc_battery is not None:
            self._adc_battery.read(self.readings)

    def cycle_touch_power(self) -> "Iterator[int]":
        """Restart hung touch boards, where the profile allows. Yields milliseconds to wait."""
        if self._power_gpio is None:
            return
        self.power_touch(0)
        try:
            yield 50
        finally:
            self.power_touch(1)

    def button(self, hold: bool = False) -> Pin:
        """Unless it is held, an S3 drops the pull-up in deep sleep, and wakes at once."""
        return Pin(self._button_gpio, Pin.IN, Pin.PULL_UP, hold=hold)  # type: ignore[call-arg]  # not in the stubs

    def power_touch(self, level: int) -> None:
        gpio, calls = self._power_gpio, self.calls
        if gpio is not None and calls.attempt("touch_power", Pin, gpio, Pin.OUT, value=level):
            calls.clear("touch_power")
            for board in self._touch_boards:
                board.just_powered = True

    def _open_pins(self) -> None:
        self._read_fsr = self._reader(
            "fsr",
            lambda: ADC(Pin(self._fsr_gpio), atten=ADC.ATTN_11DB).read_u16,
            self._fsr_rest << 4,
        )
        self._read_button = self._reader("button", lambda: self.button().value, 1)

    def _reader(self, service: str, open_pin: "Callable", at_rest: int) -> "Callable[[], int]":
        """The pin's own call; or a stand-in that runs out after a second, for another try."""
        try:
            read = open_pin()
            read()
        except Exception as error:
            self.calls.note(service, error)
            return (at_rest for _ in range(_RETRY_PASSES)).__next__
        self.calls.clear(service)
        return read
