"""Register-level models of the I2C chips.

They are strict, so that a careless driver fails here as it would on a board: a chip sleeps until
woken, scales by the range that it was really given, and ignores what is sent too soon. Register
numbers are written out again on purpose; sharing them with the drivers would share the mistakes.
"""

from ..hints import Any
from ..world import World
from .chip import Chip
from .cy8cmbr3116 import Cy8cmbr3116
from .enchanti import Enchanti
from .icm20948 import Ak09916, Icm20948
from .lsm9ds1 import Lsm9ds1, Lsm9ds1Magnetometer
from .max17 import Max17
from .trill import Trill


def build_chips(
    profile: "dict[str, Any]", world: World, variants: "dict[str, Any] | None" = None
) -> dict[int, Chip]:
    """The chips on a board's main bus by address, just powered.

    `variants` may set `trill_firmware` (2 or 3) and `gauge` ("max17262" or "max17055").
    """
    variants = variants or {}
    imu, touch, battery = profile["imu"], profile["touch"], profile["battery"]
    chips: dict[int, Chip] = {}
    if imu["chip"] == "icm20948":
        chips[imu["address"]] = icm = Icm20948(world)
        chips[imu["magnetometer_address"]] = Ak09916(world, icm)
    elif imu["chip"] == "lsm9ds1":
        chips[imu["address"]] = Lsm9ds1(world)
        chips[imu["magnetometer_address"]] = Lsm9ds1Magnetometer(world)
    for unit, address in enumerate(touch["addresses"]):
        power_pin = touch.get("power_pin")
        if touch["chip"] == "trill":
            chips[address] = Trill(world, unit, power_pin, variants.get("trill_firmware", 3))
        elif touch["chip"] == "enchanti":
            chips[address] = Enchanti(world, unit, power_pin)
        else:
            chips[address] = Cy8cmbr3116(world, unit, power_pin)
    if battery["chip"] == "max17":
        chips[battery["address"]] = Max17(
            world, variants.get("gauge", "max17262"), battery.get("thermistor") == "cell"
        )
    return chips
