"""The fake `esp32` module. The scenario, not a wake-up source, decides when a stick wakes."""

from .machine import enter

WAKEUP_ALL_LOW = False
WAKEUP_ANY_HIGH = True


def wake_on_ext0(pin: object, level: bool) -> None:
    """Accept the button as the way out of deep sleep."""
    enter("wake_on_ext0")
