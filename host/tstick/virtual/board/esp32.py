"""The fake `esp32` module. The scenario, not a wake-up source, decides when a stick wakes."""

from .machine import enter

WAKEUP_ALL_LOW = False
WAKEUP_ANY_HIGH = True
HEAP_DATA = 4

free_bytes = 8 << 20  # as with PSRAM, since this interpreter's heap is its own


def idf_heap_info(_capabilities: int) -> list[tuple[int, int, int, int]]:
    """Each region's size, free bytes, largest block and fewest free bytes."""
    enter("heap_info")
    return [(free_bytes, free_bytes, free_bytes, free_bytes)]


def wake_on_ext0(pin: object, level: bool) -> None:
    """Accept the button as the way out of deep sleep."""
    enter("wake_on_ext0")
