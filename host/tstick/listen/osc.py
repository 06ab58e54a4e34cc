"""Pick the few messages that listening needs out of an OSC packet.

python-osc decodes every argument of every message, which is too slow for ten sticks. This steps
over the rest, and unpacks a wanted message in one call.
"""

import math
import re
import struct
from collections.abc import Callable, Iterator
from functools import lru_cache

Signals = dict[str, tuple[float, ...]]
"""Arguments by address, less the stick's name. An address that had no name keeps its slash."""

NAMELESS = ""
"""The name under which `decode` gives what the generations before 2020 send."""

_NUMERIC = frozenset(
    {
        "raw/fsr",
        "raw/capsense",
        "raw/touchstrips",
        "raw/accl",
        "raw/gyro",
        "norm/fsr",
        "instrument/squeeze",
        "instrument/touch/disc",
        "instrument/touch/discrete",
        "instrument/button/count",
        "instrument/button/dtap",
        "battery",
        "battery/percentage",
        "battery/soc",
        "battery/voltage",
        "battery/current",
        "test/counter",
        "test/looptime",
        "health/faults",
    }
)
_WITHOUT_NAME = frozenset(
    b"/rawcapsense /rawaccel /rawgyro /rawpressure /rawpiezo /information "
    b"/raw/capsense /raw/accl /raw/gyro /raw/fsr /info".split()
)
_IDENTITY = "health/stick"
_IDENTITY_ARGUMENTS = re.compile(rb",ssii\0{3}([0-9a-f]{12})\0{4}([0-9a-f]{16})\0{4}(.{8})", re.S)
_ADDRESS = re.compile(rb"/([^/\x00-\x20\x7f]{1,40})/([!-~]+)")
_UNPRINTABLE = re.compile(rb"[^ -~]")
_NUMBER_TAGS = re.compile(rb",[ifhd]{1,128}")
_BUNDLE = b"#bundle\0"
_BUNDLE_HEADER_BYTES = 16
_MAX_DEPTH = 8
_SIZE = struct.Struct(">i")


class MalformedError(ValueError):
    """The packet is not OSC."""


class Message:
    """What one packet said about one stick."""

    __slots__ = ("identity", "signals")

    def __init__(self) -> None:
        self.signals: Signals = {}
        self.identity: tuple[str, str, int, int] | None = None
        """Chip ID, log ID, run and uptime in seconds. Only our firmware sends it."""


def decode(packet: bytes, everything: bool = False) -> dict[str, Message]:
    """The wanted messages by the stick's name. A message that is not numbers is left out."""
    sticks: dict[str, Message] = {}
    choose: Callable[[bytes], tuple[str, str] | None] = _split if everything else _wanted
    for start, end in _messages(packet, 0, len(packet), 0):
        stop = packet.find(0, start, end)
        if stop < 0 or packet[start] != ord("/"):
            raise MalformedError
        if wanted := choose(packet[start : min(stop, start + 100)]):
            name, signal = wanted
            tags_at = stop + 4 - (stop - start) % 4
            if signal == _IDENTITY:
                if match := _IDENTITY_ARGUMENTS.fullmatch(packet, tags_at, end):
                    run, uptime_s = struct.unpack(">II", match[3])
                    identity = match[1].decode(), match[2].decode(), run, uptime_s
                    sticks.setdefault(name, Message()).identity = identity
            elif numbers := _numbers(packet, tags_at, end):
                if name not in sticks:
                    sticks[name] = Message()
                sticks[name].signals[signal] = numbers
    return sticks


def addresses(packet: bytes) -> Iterator[str]:
    """Every address in a packet that `decode` has taken, made safe to print."""
    for start, end in _messages(packet, 0, len(packet), 0):
        address = packet[start : min(end, start + 100)].partition(b"\0")[0]
        yield _UNPRINTABLE.sub(b"?", address).decode()


def _messages(packet: bytes, start: int, end: int, depth: int) -> Iterator[tuple[int, int]]:
    if not packet.startswith(_BUNDLE, start, end):
        yield start, end
        return
    at = start + _BUNDLE_HEADER_BYTES
    while at + 4 <= end and depth < _MAX_DEPTH:
        (size,) = _SIZE.unpack_from(packet, at)
        at += 4
        if not 0 < size <= end - at:
            raise MalformedError
        if packet[at] == _BUNDLE[0]:
            yield from _messages(packet, at, at + size, depth + 1)
        else:
            yield at, at + size
        at += size
    if at != end:
        raise MalformedError


@lru_cache(maxsize=4096)
def _wanted(address: bytes) -> tuple[str, str] | None:
    parts = _split(address)
    needed = parts and (parts[0] == NAMELESS or parts[1] in _NUMERIC or parts[1] == _IDENTITY)
    return parts if needed else None


@lru_cache(maxsize=4096)
def _split(address: bytes) -> tuple[str, str] | None:
    if address in _WITHOUT_NAME:
        return NAMELESS, address.decode()
    match = _ADDRESS.fullmatch(address)
    if match is None:
        return None
    name, signal = match[1].decode(errors="replace"), match[2].decode()
    return (name, signal) if name.isprintable() else None


def _numbers(packet: bytes, tags_at: int, end: int) -> tuple[float, ...]:
    stop = packet.find(0, tags_at, end)
    if stop < 0:
        raise MalformedError
    layout = _layout(packet[tags_at : min(stop, tags_at + 130)])
    if layout is None:
        return ()
    at = stop + 4 - (stop - tags_at) % 4
    if at + layout.size != end:
        raise MalformedError
    numbers: tuple[float, ...] = layout.unpack_from(packet, at)
    # Past this no signal means anything, and the sum is also infinite or NaN if any number is.
    return numbers if math.isfinite(total := sum(map(abs, numbers))) and total < 1e15 else ()


@lru_cache(maxsize=256)
def _layout(tags: bytes) -> struct.Struct | None:
    if _NUMBER_TAGS.fullmatch(tags) is None:
        return None
    return struct.Struct(b">" + tags[1:].replace(b"h", b"q"))
