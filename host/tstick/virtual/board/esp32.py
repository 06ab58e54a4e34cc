"""The fake `esp32` module. The scenario, not a wake-up source, decides when a stick wakes."""

from . import machine

WAKEUP_ALL_LOW = False
HEAP_DATA = 4


def idf_heap_info(_capabilities: int) -> list[tuple[int, int, int, int]]:
    """Each region's size, free bytes, largest block and fewest free bytes."""
    free = machine.free_bytes()
    return [(free, free, free, free)]


def wake_on_ext0(pin: object, level: bool) -> None:
    """Accept the button as the way out of deep sleep."""
    machine.enter("wake_on_ext0")
