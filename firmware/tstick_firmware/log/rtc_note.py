"""What one run tells the next through the RTC's memory, which outlives a reset but not a cut."""

import struct
from binascii import crc32

import machine

from tstick_firmware.shared.native import const

NOTHING = const(0)
MAINTENANCE = const(1)  # stop at the REPL, with no watchdog
INTERRUPTED = const(2)  # the same, if it is the watchdog that ends this run
SHUT_DOWN = const(3)  # the run is over: offer Bluetooth, then play
SHUT_DOWN_AND_SLEEP = const(4)

_LAYOUT = "<BB"


def write(request: int, early_deaths: int) -> None:
    """`early_deaths` counts the runs in a row, this one included, that have not lasted."""
    note = struct.pack(_LAYOUT, request, min(early_deaths, 255))
    try:
        machine.RTC().memory(note + struct.pack("<I", crc32(note)))
    except Exception:
        pass  # the next run does without it, as after a power cut


def read() -> "tuple | None":
    """What `write` was last given, or None if the power has been off since."""
    try:
        data = bytes(machine.RTC().memory())
    except Exception:
        return None
    size = struct.calcsize(_LAYOUT)
    if data[size:] != struct.pack("<I", crc32(data[:size])) or len(data) <= size:
        return None
    return struct.unpack_from(_LAYOUT, data)
