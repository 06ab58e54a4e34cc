"""A board's drivers, built from its profile. Only those that it needs are loaded."""

from machine import ADC, Pin

from tstick_firmware.drivers.bus import Bus
from tstick_firmware.drivers.led import PlainLed
from tstick_firmware.readings import Readings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from tstick_firmware.drivers.adc_battery import AdcBattery
    from tstick_firmware.drivers.apa102 import Apa102
    from tstick_firmware.drivers.chip import Chip
    from tstick_firmware.drivers.max17 import Max17
    from tstick_firmware.drivers.touch import TouchBoard


class Hardware:
    """Building this needs no chip to answer. Each of `chips` is started and read by the caller."""

    def __init__(self, profile: dict, touch_noise: int = 50, battery_size_mah: int = 2000) -> None:
        imu, touch, battery = profile["imu"], profile["touch"], profile["battery"]
        # First: an unpowered touch board may drag the bus down.
        self._touch_power = (
            Pin(touch["power_pin"], Pin.OUT, value=1) if "power_pin" in touch else None
        )
        addresses = [imu["address"]] + touch["addresses"]
        if "address" in battery:
            addresses.append(battery["address"])
        self.bus = Bus(profile["i2c"]["sda"], profile["i2c"]["scl"], addresses)

        board = _touch_driver(touch["chip"])
        self._touch_boards = [
            board(self.bus, address, unit, touch["channels"], touch_noise)
            for unit, address in enumerate(touch["addresses"])
        ]
        self.readings = Readings(touch["channels"], board.full_scale)
        chips = _motion_sensors(self.bus, imu)
        chips.extend(self._touch_boards)

        self.gauge: "Max17 | None" = None
        self._adc_battery: "AdcBattery | None" = None
        if battery["chip"] == "adc":
            from tstick_firmware.drivers.adc_battery import AdcBattery

            self._adc_battery = AdcBattery(
                battery["pin"], battery["divider"], battery.get("charging_pin")
            )
        else:
            from tstick_firmware.drivers.max17 import Max17

            self.gauge = Max17(self.bus, battery["address"], battery_size_mah)
            chips.append(self.gauge)
        self.chips = tuple(chips)

        self.led = _led(profile["led"])
        self.button_pin = Pin(profile["button"]["pin"])
        self._pull_button_up(hold=False)
        self._fsr = ADC(Pin(profile["fsr"]["pin"]), atten=ADC.ATTN_11DB)

    def read_pins(self) -> None:
        """Read the FSR and the button, which is not debounced."""
        self.readings.fsr = self._fsr.read_u16() >> 4
        self.readings.pressed = not self.button_pin.value()

    def read_battery(self) -> None:
        """Read the cell on a board that has no gauge."""
        if self._adc_battery is not None:
            self._adc_battery.read(self.readings)

    def cycle_touch_power(self) -> "Iterator[int]":
        """Restart hung touch boards, where the profile allows. Yields milliseconds to wait."""
        if self._touch_power is None:
            return
        self._touch_power.value(0)
        try:
            yield 50
        finally:
            self._touch_power.value(1)
            for board in self._touch_boards:
                board.just_powered = True

    def power_down(self) -> None:
        """Switch off all that can be, before a deep sleep."""
        for chip in reversed(self.chips):  # a magnetometer is reached through its parent
            try:
                chip.stop()
            except OSError:
                pass
        self.led.stop()
        if self._touch_power is not None:
            self._touch_power.value(0)
        self._pull_button_up(hold=True)

    def _pull_button_up(self, hold: bool) -> None:
        """Unless it is held, an S3 drops the pull-up in deep sleep, and wakes at once."""
        self.button_pin.init(Pin.IN, Pin.PULL_UP, hold=hold)  # type: ignore[call-arg]  # not in the stubs


def _motion_sensors(bus: Bus, imu: dict) -> "list[Chip]":
    if imu["chip"] == "icm20948":
        from tstick_firmware.drivers.icm20948 import Ak09916, Icm20948

        chips: "list[Chip]" = [
            Icm20948(bus, imu["address"]),
            Ak09916(bus, imu["magnetometer_address"]),
        ]
    else:
        from tstick_firmware.drivers.lsm9ds1 import Lsm9ds1, Lsm9ds1Magnetometer

        chips = [
            Lsm9ds1(bus, imu["address"]),
            Lsm9ds1Magnetometer(bus, imu["magnetometer_address"]),
        ]
    chips[1].parent = chips[0]
    return chips


def _touch_driver(chip: str) -> "type[TouchBoard]":
    if chip == "trill":
        from tstick_firmware.drivers.trill import Trill

        return Trill
    if chip == "enchanti":
        from tstick_firmware.drivers.enchanti import Enchanti

        return Enchanti
    from tstick_firmware.drivers.cy8cmbr3116 import Cy8cmbr3116

    return Cy8cmbr3116


def _led(led: dict) -> "PlainLed | Apa102":
    if led["chip"] == "apa102":
        from tstick_firmware.drivers.apa102 import Apa102

        return Apa102(led["pin"], led["clock_pin"], led.get("power_pin"))
    return PlainLed(led["pin"], led.get("fault_pin"), led.get("active_low", False))
