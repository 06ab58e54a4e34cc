"""Finding a stick's serial port from USB descriptors alone: nothing is opened, nothing sent."""

import re

from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from tstick.errors import TStickError

ESPRESSIF = 0x303A
SILICON_LABS = 0x10C4
USB_IDS = {
    (ESPRESSIF, 0x4001),  # ESP32-S3 running MicroPython
    (ESPRESSIF, 0x1001),  # ESP32-S3 in its ROM loader, or running the stock firmware
    (SILICON_LABS, 0xEA60),  # CP2104, on the TinyPICO
    (0x1A86, 0x55D4),  # CH9102, on the later TinyPICO
    (0x1A86, 0x7523),  # CH340, on the Lolin D32 Pro
}


def candidate_ports() -> list[ListPortInfo]:
    """The ports whose USB chip is one that T-Sticks have, each device once."""
    found: dict[object, ListPortInfo] = {}
    for port in sorted(list_ports.comports()):
        if (port.vid, port.pid) in USB_IDS:
            # macOS lists a device twice when the maker's driver is installed beside its own.
            found.setdefault(port.location or port.device, port)
    return list(found.values())


def find_ports() -> list[str]:
    """Every port that could be a stick's; at least one."""
    if ports := candidate_ports():
        return [port.device for port in ports]
    raise TStickError(
        "No T-Stick found on USB. Is it awake, and is the cable a data cable? "
        "If it has a port already, name it with --port."
    )


def find_port(named: str | None = None) -> str:
    """The port named, or else the only one that could be a stick's."""
    if named:
        return named
    ports = find_ports()
    if len(ports) > 1:
        raise TStickError(
            f"Several ports could be a T-Stick: {', '.join(ports)}. Choose one with --port."
        )
    return ports[0]


def described(device: str) -> ListPortInfo | None:
    """What the system says of a port, if it could be a stick's. Windows ignores a name's case."""
    ports = [] if "://" in device else candidate_ports()
    return next((port for port in ports if port.device.casefold() == device.casefold()), None)


def port_at(socket: str) -> str | None:
    """The port now on a USB socket."""
    ports = candidate_ports()
    return next((port.device for port in ports if _place(port.location) == _place(socket)), None)


class PortFollower:
    """Finds one device's port again. An ESP32-S3 may return from a reset under another name."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._first = described(name)
        self._others: set[str] = set()
        if self._first:
            self._others = {port.device for port in candidate_ports()} - {self._first.device}

    def present_name(self) -> str | None:
        """None while the device is away, or cannot be told from another."""
        first = self._first
        if first is None:
            return self._name
        if first.location and (name := port_at(first.location)):
            return name
        ports = [port for port in candidate_ports() if self._could_be(first, port)]
        names = [port.device for port in ports if _mac(port) and _mac(port) == _mac(first)]
        names = names or [port.device for port in ports]
        if first.device in names:
            return first.device
        return names[0] if len(names) == 1 else None

    def _could_be(self, first: ListPortInfo, port: ListPortInfo) -> bool:
        """For a port that is not known to be on the same socket: Windows may name no socket."""
        if port.vid != first.vid or (first.location and port.location):
            return False
        if first.vid != ESPRESSIF:  # a bridge chip stays on the bus, under one name
            return port.device == first.device
        if _mac(first) and _mac(port):
            return _mac(first) == _mac(port)
        return port.device not in self._others


def _place(location: str | None) -> str:
    # After the colon comes the interface, which differs between the S3's two USB devices.
    return (location or "").partition(":")[0]


def _mac(port: ListPortInfo) -> str:
    """The serial number of both of an S3's USB devices starts with its MAC address."""
    found = re.match(r"[0-9a-f]{12}", (port.serial_number or "").replace(":", "").lower())
    return found[0] if found else ""
