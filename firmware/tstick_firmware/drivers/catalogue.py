"""Which driver serves each chip that a profile can name. Only those that it needs are loaded."""

from tstick_firmware.drivers.bus import Bus
from tstick_firmware.drivers.led import Led

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tstick_firmware.drivers.adc_battery import AdcBattery
    from tstick_firmware.drivers.chip import Chip
    from tstick_firmware.drivers.max17 import Max17
    from tstick_firmware.drivers.touch import TouchBoard
    from tstick_firmware.shared.failed_calls import FailedCalls


def main_bus(profile: dict, calls: "FailedCalls") -> Bus:
    parts = (profile["imu"], profile["battery"])
    addresses = [part["address"] for part in parts if "address" in part]
    wires = profile["i2c"]
    return Bus(wires["sda"], wires["scl"], addresses + profile["touch"]["addresses"], calls)


def motion_sensors(bus: Bus, imu: dict, calls: "FailedCalls") -> "list[Chip]":
    """The IMU and the magnetometer."""
    if imu["chip"] == "icm42670":
        from tstick_firmware.drivers.icm42670 import Icm42670
        from tstick_firmware.drivers.mmc5633 import Mmc5633
        from tstick_firmware.drivers.spi import Spi

        second = Bus(imu["magnetometer_sda_pin"], imu["magnetometer_scl_pin"], [], calls, 1)
        return [Icm42670(Spi(imu)), Mmc5633(second, imu["magnetometer_address"])]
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


def touch_boards(bus: Bus, touch: dict, noise: int) -> "list[TouchBoard]":
    board = _touch_driver(touch["chip"])
    return [
        board(bus, address, unit, touch["channels"], noise)
        for unit, address in enumerate(touch["addresses"])
    ]


def gauge(bus: Bus, battery: dict, design_mah: int) -> "Max17 | None":
    if battery["chip"] == "adc":
        return None
    from tstick_firmware.drivers.max17 import Max17

    return Max17(bus, battery["address"], design_mah, battery.get("thermistor") == "cell")


def adc_battery(battery: dict, calls: "FailedCalls") -> "AdcBattery | None":
    if battery["chip"] != "adc":
        return None
    from tstick_firmware.drivers.adc_battery import AdcBattery

    return AdcBattery(battery, calls)


def led(wiring: dict, calls: "FailedCalls") -> Led:
    if wiring["chip"] == "apa102":
        from tstick_firmware.drivers.apa102 import Apa102

        return Apa102(wiring, calls)
    return Led(wiring, calls)


def _touch_driver(chip: str) -> "type[TouchBoard]":
    if chip == "trill":
        from tstick_firmware.drivers.trill import Trill

        return Trill
    if chip == "enchanti":
        from tstick_firmware.drivers.enchanti import Enchanti

        return Enchanti
    from tstick_firmware.drivers.cy8cmbr3116 import Cy8cmbr3116

    return Cy8cmbr3116
