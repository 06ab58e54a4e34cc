"""The parts and generations of the instrument."""

from difflib import get_close_matches

from tstick.errors import TStickError

COMPONENTS = {
    "esp32": "microcontroller",
    "fsr": "pressure sensor",
    "imu": "motion sensor",
    "button": "button",
    "capsense": "touch board",
    "resistor": "pull-down resistor",
    "touchsensor": "touch strips",
    "battery": "battery",
    "connectors": "wiring",
}
"""Each component's name, and what a musician would call it."""

GENERATIONS = ("4gw", "5gw")
DEFAULT_GENERATION = "5gw"


def component_named(text: str) -> str:
    """The component that `text` names, whatever its case or spacing."""
    name = "".join(text.lower().split())
    if name in COMPONENTS:
        return name
    near = get_close_matches(name, COMPONENTS, n=1)
    cure = f"Did you mean {near[0]}?" if near else f"Use one of: {', '.join(COMPONENTS)}."
    raise TStickError(f"{text!r} is not a component. {cure}")
